"""Whatever is exported is read back with the same samples, events and meaning, or else a warning says why not."""

import json
import sys
from dataclasses import replace

import mne
import numpy as np
import pytest

import volition as package
from tests.support import write_xdf
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.native import encode
from volition.paradigms.exporting import export_recording, export_to_bids
from volition.signals.channels import Channel, Chunk, StreamInfo, Unit
from volition.signals.events import Cue, Flash, SelectionEnd, SelectionStart, VigilanceLabel

FORMATS = [".edf", ".vhdr", ".fif", "BIDS"]
NAMES = ["Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "Ch12"]
TEXTS = [
    "2.000",
    "-3",
    "typed/,",
    "block 1, 500",
    "да",
    "é: ü",
    "Stimulus/S  7",
    "Comment/x",
    '{"a": "b"}',
    "a;b",
    "😀",
]


def exported(source, folder, kind, anonymous=False, keys=False, events=None):
    if kind == "BIDS":
        pytest.importorskip("mne_bids")
        return export_to_bids(source, folder / "set", "sub-1_task-a", Reading(events=events), anonymous, keys, True)
    path = folder / f"out_raw{kind}"
    return path, export_recording(source, path, Reading(events=events), anonymous, keys, overwrite=True)


def written(path, markers, rate_hz=100, names=NAMES[:2], stamps_s=None, random=None, **settings):
    stamps_s = np.arange(12 * rate_hz) / rate_hz if stamps_s is None else stamps_s
    random = random or np.random.default_rng(0)
    samples = random.normal(random.uniform(-1e4, 1e4, (len(names), 1)), 20, (len(names), len(stamps_s)))
    info = StreamInfo("Amp", rate_hz, tuple(map(Channel, names)), "float32", Unit.DECLARED)
    return write_xdf(path, info, Chunk(samples.astype(np.float32), stamps_s), markers, **settings)


def random_events(random, paradigm, times_s):
    """Events of one paradigm. A selection begins and ends on the samples of its first and last flashes."""
    match paradigm:
        case 0:
            labels = random.choice(["left", "right", "fists", "ум", "a,b=c", "1", None], 3, replace=False)
            duration_s = random.choice([None, 0.5])
            return [Cue(time_s, random.choice(labels), duration_s) for time_s in times_s[::8]]
        case 1:
            return [VigilanceLabel(time_s, round(random.random(), 3)) for time_s in times_s]
    events = []
    for own_s in np.array_split(times_s, 3):
        count = int(random.integers(4, 80))
        target = random.choice([None, int(random.integers(count))])
        lit = [tuple(random.choice(count, 3, replace=False).tolist()) for _ in own_s]
        flashes = [
            Flash(at, keys, None if target is None else target in keys) for at, keys in zip(own_s, lit, strict=True)
        ]
        events += [SelectionStart(own_s[0], count, target), *flashes, SelectionEnd(own_s[-1], random.random() < 0.3)]
    return events


def at_samples(run):
    stamps_s = run.recording.eeg.stamps_s
    return [replace(event, time_s=np.abs(stamps_s - event.time_s).argmin()) for event in run.events]


@pytest.mark.parametrize("seed", range(6))
def test_random_recordings_come_back_from_every_format(tmp_path, seed):
    random = np.random.default_rng(seed)
    rate_hz = float(random.choice([100, 128, 250, 249.89, random.uniform(100, 300)]))
    count, gap = int(random.uniform(8, 12) * rate_hz), int(4 * rate_hz)
    stamps_s = (
        random.uniform(0, 1e4) + np.arange(count) / rate_hz + random.choice([0, 0.3, 5]) * (np.arange(count) >= gap)
    )
    events = random_events(random, seed % 3, stamps_s[int(random.integers(9)) : -int(rate_hz) : int(rate_hz / 8)])
    others = [Marker(random.choice(stamps_s), text) for text in random.choice(TEXTS, 5, replace=False).tolist()]
    markers = sorted([*map(encode, events), *others], key=lambda marker: marker.time_s)
    names, simulated = NAMES[: random.integers(1, 9)], bool(random.integers(2))
    source = written(tmp_path / "in.xdf", markers, rate_hz, names, stamps_s, random, simulated=simulated)
    run, raw = read_run(source, Reading()), package.read_raw(source, keys=True)
    assert run.events == tuple(events)
    for kind in FORMATS:
        path, warnings = exported(source, tmp_path, kind, keys=True)
        assert [each for each in warnings if not any(word in each for word in ("BAD_", "Latin"))] == []
        back, again = read_run(path, Reading()), package.read_raw(path, keys=True)
        assert (again.ch_names, back.recording.settings.simulated, back.warnings) == (names, simulated, [])
        assert again.info["sfreq"] == pytest.approx(rate_hz, rel=1e-6)
        np.testing.assert_allclose(again.get_data(), raw.get_data(), atol=2e-9 if kind == ".edf" else 1e-14, rtol=0)
        for before, after in zip(at_samples(run), at_samples(back), strict=True):
            if isinstance(before, Cue) and before.duration_s:  # BrainVision counts it in samples.
                before = replace(before, duration_s=pytest.approx(before.duration_s, abs=0.51 / rate_hz))
            assert before == after
        assert again.annotations.description.tolist() == raw.annotations.description.tolist()
        np.testing.assert_allclose(again.annotations.onset, raw.annotations.onset, atol=1e-4)
        np.testing.assert_allclose(again.annotations.duration, raw.annotations.duration, atol=0.51 / rate_hz)
        assert np.sum(np.diff(back.recording.eeg.stamps_s) > 0.1) == np.sum(np.diff(stamps_s) > 0.1)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_text_comes_back_or_a_warning_names_it(tmp_path, kind):
    texts = ["a\nb", "a\tb", "a\x14b", "c:\\1", "x@@Fz", "{COLON}", "&#1076;", "=1+1", '"a', "New Segment/"]
    for text in texts:
        path, warnings = exported(written(tmp_path / f"{text.encode().hex()}.xdf", [Marker(2, text)]), tmp_path, kind)
        (back,) = package.read_raw(path).annotations.description
        assert (back != text) == any(repr(text) in each for each in warnings)


@pytest.mark.parametrize("kind", FORMATS)
def test_mne_rejects_epochs_in_an_exported_bad_span(tmp_path, kind):
    raw = package.read_raw(written(tmp_path / "in.xdf", []))
    raw.set_annotations(mne.Annotations([3], [4], ["BAD_muscle"])).save(tmp_path / "in_raw.fif", verbose=False)
    back = mne.io.read_raw(exported(tmp_path / "in_raw.fif", tmp_path, kind)[0], verbose=False)
    assert np.isnan(back.get_data(reject_by_annotation="nan", verbose=False)[0]).sum() == 400


def test_what_is_left_out_is_said(tmp_path):
    flash = encode(Flash(4, (1,), True))
    markers = [Marker(1, "768"), Marker(2, "769"), flash, Marker(5, "left"), Marker(99, "late")]
    said = " ".join(exported(written(tmp_path / "in.xdf", markers), tmp_path, ".fif")[1])
    for words in ("left out: 768.", "--keys keeps", "told apart: left.", "1 events or markers lie outside"):
        assert words in said
    cues = [encode(Cue(at, label)) for at, label in ((2, "левая рука"), (4, "правая рука"))]
    path, (warning,) = exported(written(tmp_path / "cues.xdf", cues), tmp_path, ".edf")
    assert ("--events" in warning, len(read_run(path, Reading(events="левая рука=a")).events)) == (True, 1)
    assert "&#1076;" in exported(tmp_path / "cues.xdf", tmp_path, ".fif")[1][0]


def test_events_overrules_the_legend(tmp_path):
    cues = [encode(Cue(at, label)) for at, label in ((2, "left"), (4, "right"), (6, "fists"))]
    path, _ = exported(written(tmp_path / "in.xdf", cues), tmp_path, ".vhdr")
    assert read_run(path, Reading(events="left=a,fists=fists")).events == (Cue(2, "a"), Cue(6, "fists"))
    assert len(read_run(path, Reading(events="T1=left")).events) == 3


def test_classes_that_were_left_out_stay_so(tmp_path):
    source = written(tmp_path / "in.xdf", [Marker(2, "769"), Marker(4, "771")])
    path, _ = exported(source, tmp_path, ".fif", events="769=left")
    assert read_run(path, Reading()).events == (Cue(2, "left"),)
    assert package.read_raw(path).annotations.description.tolist() == ["left", "771"]
    assert read_run(path, Reading(events="771=feet")).events[-1] == Cue(4, "feet")
    assert not mne.io.read_info(path, verbose=False)["file_id"]["machid"].any()


@pytest.mark.parametrize("kind", FORMATS)
def test_an_anonymous_export_keeps_only_what_is_known_to_be_safe(tmp_path, kind):
    texts = ["Zybek", "typed/Zybek", "selection/key 7", "target/keys 7", "7", "BAD_Zybek", "BAD_gap", "T1"]
    texts += [json.dumps({"event": "cue", "label": label}) for label in ("Zybek's hand", "left")]
    raw = package.read_raw(written(tmp_path / "in.xdf", [], names=["Fp1-F7", "Zybek"], subject="Zybek"))
    raw.set_annotations(mne.Annotations(range(len(texts)), 0.5, texts)).save(tmp_path / "in_raw.fif", verbose=False)
    path, warnings = exported(tmp_path / "in_raw.fif", tmp_path / "out", kind, anonymous=True, events="T1=fists")
    back = package.read_raw(path)
    assert back.annotations.description.tolist() == ["target", "BAD", "BAD_gap", "fists", "class 1", "left"]
    assert (back.ch_names, sum("4 markers" in each for each in warnings)) == (["Fp1-F7", "Channel 2"], 1)
    assert not any(b"Zybek" in each.read_bytes() for each in (tmp_path / "out").rglob("*") if each.is_file())


def test_a_bids_dataset_is_added_to(volition, tmp_path):
    mne_bids, root = pytest.importorskip("mne_bids"), tmp_path / "set"
    source = written(tmp_path / "in.xdf", [encode(Cue(2, "left", 4))], subject="Zybek")

    def export(name, *flags, source=source):
        return volition("export", source, "--output", root, "--bids", name, "--json", *flags)

    path = export("sub-1_ses-a_task-mi_run-1").json["output"]
    (root / "participants.tsv").write_text("participant_id\tage\nsub-1\t40\n")
    assert export("sub-1_ses-a_task-mi_run-2").status == export("sub-2_task-mi").status == 0
    assert [line.split()[:2] for line in (root / "participants.tsv").read_text("utf-8-sig").splitlines()][1:] == [
        ["sub-1", "40"],
        ["sub-2", "n/a"],
    ]
    assert (root / "sub-1/ses-a/sub-1_ses-a_scans.tsv").read_text().count("_eeg.vhdr") == 2
    notes = mne_bids.read_raw_bids(mne_bids.get_bids_path_from_fname(path), verbose="error").annotations
    assert (notes.onset[0], notes.duration[0], notes.description.tolist()) == (2, 4, ["left"])
    assert ("--force" in export("sub-2_task-mi").error, "sub-01_task" in export("../sub-2").error) == (True, True)
    replaced = export("sub-2_task-mi", "--force", source=written(tmp_path / "rest.xdf", [])).json["output"]
    assert len(package.read_raw(replaced).annotations) == 0
    assert not any(b"Zybek" in each.read_bytes() for each in root.rglob("*") if each.is_file())


def test_bids_without_its_extra(volition, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "mne_bids", None)
    assert ".[bids]" in volition("export", "a.xdf", "--output", tmp_path, "--bids", "sub-1_task-a").error


def decoded(model, raw):
    decoder = package.Decoder(model, raw.ch_names, raw.info["sfreq"], unit="V")
    decoder.feed([], markers=zip(raw.annotations.onset, raw.annotations.description, strict=True))
    decoder.feed(raw.get_data())
    return decoder.finish()


def test_the_manuals_loop_with_a_model_that_remembers_events(tmp_path):
    markers = [Marker(2 + 5 * at, f"T{1 + at % 2}") for at in range(20)]
    source = written(tmp_path / "in.xdf", markers, names=NAMES[:4], stamps_s=np.arange(10_500) / 100)
    package.calibrate(source, tmp_path / "m.npz", events="T1=fists,T2=feet", method="csp")
    result = decoded(tmp_path / "m.npz", package.read_raw(source, events="T1=fists,T2=feet"))
    assert result["trials"] == list(map(pytest.approx, package.replay(source, tmp_path / "m.npz")["trials"]))
    assert (len(result["trials"]), [each for each in result["warnings"] if "meant nothing" in each]) == (20, [])
    assert decoded(tmp_path / "m.npz", package.read_raw(source))["trials"] == result["trials"]


@pytest.mark.thorough
def test_a_speller_run_with_its_keys_spells_the_same(speller_run, tmp_path):
    model, source = speller_run
    wanted = [(each["key"], each["target"]) for each in package.replay(source, model)["selections"]]
    path, _ = exported(source, tmp_path, ".edf", keys=True)
    for result in (package.replay(path, model), decoded(model, package.read_raw(source, keys=True))):
        assert [(each["key"], each["target"]) for each in result["selections"]] == wanted
