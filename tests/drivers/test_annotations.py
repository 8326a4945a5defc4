"""What other programs' files hold is in ``read_raw``: each marker once, at its sample, with its length."""

import edfio
import mne
import numpy as np
import pybv
import pytest
from scipy.io import savemat

import volition as package
from tests.xdf import Stream, xdf_of
from volition.calibration.inspection import inspect_run
from volition.calibration.runs import read_run
from volition.drivers.headers import Header
from volition.drivers.intake.reading import Reading
from volition.signals.events import Cue

pytestmark = pytest.mark.filterwarnings("ignore:Encountered data in")
NAMES, RATE = ["C3", "Cz", "C4"], 100
MICROVOLTS = np.random.default_rng(0).normal(0, 10, (3, 30 * RATE))
TIMES = np.arange(30 * RATE) / RATE


def saved(path, *notes):
    raw = mne.io.RawArray(MICROVOLTS * 1e-6, mne.create_info(NAMES, RATE, "eeg"), verbose=False)
    if notes:
        raw.set_annotations(mne.Annotations(*zip(*notes, strict=True)))
    path.parent.mkdir(parents=True, exist_ok=True)
    (raw.save if path.suffix == ".fif" else raw.export)(path, verbose=False)
    return path


def notes_of(path, **options):
    found = package.read_raw(path, **options).annotations
    return list(zip(found.onset.round(3), found.duration.round(3), found.description, strict=True))


def xdf(path, texts, times_s, stamps_s=TIMES):
    eeg = Stream(Header("Amp", "EEG", RATE, 3), MICROVOLTS.T, stamps_s)
    path.write_bytes(xdf_of(eeg, Stream(Header("M", "Markers", 0, 1, "string"), np.c_[texts], np.array(times_s))))
    return path


@pytest.mark.parametrize(
    "texts", [["2.000", "3,0", "+4", "1e3"] * 3, [f"trial {number}" for number in range(250)], ["S  1", "a\tb"]]
)
def test_markers_that_mean_nothing_are_kept_as_written(tmp_path, texts):
    path = xdf(tmp_path / "a.xdf", ["769", *texts], 1 + np.arange(len(texts) + 1) / 10)
    assert [text for _, _, text in notes_of(path)] == ["left", *texts]


@pytest.mark.parametrize("suffix", [".fif", ".edf", ".vhdr"])
def test_cues_come_once_and_spans_keep_their_length(tmp_path, suffix):
    path = saved(tmp_path / f"a_raw{suffix}", (2, 4, "Left_Hand"), (2, 0, "note"), (8, 9, "BAD_x"), (12, 4, "right"))
    assert notes_of(path) == [(2, 0, "note"), (2, 4, "left"), (8, 9, "BAD_x"), (12, 4, "right")]
    epochs = mne.Epochs(package.read_raw(path), event_id=["left", "right"], preload=True, verbose=False)
    assert epochs.drop_log[-2:] == ((), ("BAD_x",))


def test_a_span_follows_a_corrected_rate(tmp_path):
    assert notes_of(saved(tmp_path / "a_raw.fif", (8, 4, "BAD_x")), rate=2 * RATE) == [(4, 2, "BAD_x")]


@pytest.mark.parametrize("events", ["T1=left", "Comment/T1=left"])
def test_a_brainvision_comment_is_named_with_or_without_its_type(tmp_path, events):
    assert notes_of(saved(tmp_path / "a.vhdr", (2, 0, "T1")), events=events) == [(2, 0, "left")]


def test_a_stall_that_catches_up_is_no_gap(tmp_path):
    stamps_s = np.where((TIMES >= 10) & (TIMES < 11), 11, TIMES) + 3 * (TIMES >= 20)
    path = xdf(tmp_path / "a.xdf", ["769", "770", "769"], [5, 21, 25], stamps_s)
    assert notes_of(path) == [(5, 0, "left"), (20, 0, "BAD_gap"), (22, 0, "left")]


def discontinuous(path, late_s):
    """Its records from the tenth on are late. The cues are 5, 15 and 29 s into the samples."""
    kind, signal = (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
    signals = [
        signal(row, RATE, label=name, physical_dimension="uV") for name, row in zip(NAMES, MICROVOLTS, strict=True)
    ]
    notes = [edfio.EdfAnnotation(at, 0.5, "left") for at in (5, 15, 29)] + [edfio.EdfAnnotation(0, 0, "x" * 20)]
    content = kind(signals, annotations=notes).to_bytes().replace(b"DF+C", b"DF+D")
    for second in range(29, 9, -1):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + late_s))
        content = content.replace(b"+%d\x150.5" % second, b"+%d\x150.5" % (second + late_s))
    path.write_bytes(content)
    return path


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_the_gaps_of_a_discontinuous_edf(tmp_path, suffix):
    path, cues = discontinuous(tmp_path / f"a{suffix}", 7), [(at, 0.5, "left") for at in (5, 15, 29)]
    assert notes_of(path)[1:] == [cues[0], (10, 0, "BAD_gap"), *cues[1:]]
    warnings = " ".join(inspect_run(read_run(path, Reading())).warnings)
    assert ("Gaps in the EEG: 1, the longest 7.0 s" in warnings, "outside" in warnings) == (True, False)
    assert notes_of(discontinuous(path, 0))[1:] == cues
    path.write_bytes(discontinuous(path, 7).read_bytes().replace(b"+20\x14\x14", b"+11\x14\x14"))
    assert "EDF+D" in read_run(path, Reading()).warnings[-1]


def test_annotations_in_latin_1_and_past_the_end(tmp_path):
    path = saved(tmp_path / "a.edf", (2, 0, "zuruck"), (20, 0, "late"))
    path.write_bytes(path.read_bytes().replace(b"zuruck", b"zur\xfcck").replace(b"+20\x15", b"+90\x15"))
    assert (notes_of(path), read_run(path, Reading()).warnings[0][:29]) == (
        [(2, 0, "zurück")],
        "1 annotations lie outside the",
    )


def with_trigger(path, name, codes, unit):
    if path.suffix == ".vhdr":
        scale = {"µV": 1e-6, "mV": 1e-3}.get(unit, 1)
        data, names = np.vstack([MICROVOLTS * 1e-6, codes * scale]), [*NAMES, name]
        pybv.write_brainvision(
            data=data, sfreq=RATE, ch_names=names, unit=[*["µV"] * 3, unit], fname_base="a", folder_out=path.parent
        )
    elif path.suffix == ".set":
        places = np.array([(each, "EEG") for each in NAMES] + [(name, unit)], [("labels", object), ("type", object)])
        fields = {"data": np.vstack([MICROVOLTS, codes]), "srate": float(RATE), "nbchan": 4, "pnts": len(codes)}
        savemat(path, {"EEG": {**fields, "trials": 1, "xmin": 0, "chanlocs": places, "event": np.array([])}})
    elif path.suffix == ".fif":
        info = mne.create_info([*NAMES, name], RATE, [*["eeg"] * 3, unit])
        mne.io.RawArray(np.vstack([MICROVOLTS, codes]) * 1e-6, info, verbose=False).save(path, verbose="error")
    else:
        kind, signal = (edfio.Bdf, edfio.BdfSignal) if path.suffix == ".bdf" else (edfio.Edf, edfio.EdfSignal)
        rows = [
            signal(row, RATE, label=each, physical_dimension="uV") for each, row in zip(NAMES, MICROVOLTS, strict=True)
        ]
        kind([*rows, signal(codes[::2], RATE / 2, label=name, physical_dimension=unit)]).write(path)
    return path


@pytest.mark.filterwarnings("ignore:Encountered unsupported")
@pytest.mark.parametrize("name", ["TRIGGER", "STI 014", "Status", "Marker"])
@pytest.mark.parametrize(
    ("suffix", "unit"),
    [
        *((".vhdr", unit) for unit in ("n/a", "µV", "mV")),
        *((".set", kind) for kind in ("EEG", "STIM")),
        *((".fif", kind) for kind in ("eeg", "stim")),
        *((suffix, unit) for suffix in (".edf", ".bdf") for unit in ("", "uV")),
    ],
)
def test_a_trigger_channel_gives_the_codes_that_were_sent(tmp_path, name, suffix, unit):
    codes = np.zeros(len(TIMES))
    codes[200:210], codes[600:610], codes[900:910] = 1, 2, 769
    run = read_run(with_trigger(tmp_path / f"a{suffix}", name, codes, unit), Reading())
    assert [(marker.sample, marker.text) for marker in run.recording.markers] == [(200, "1"), (600, "2"), (900, "769")]


@pytest.fixture
def dataset(tmp_path):
    (tmp_path / "set").mkdir()
    (tmp_path / "set/dataset_description.json").write_text("{}")
    return tmp_path / "set"


def table(path, *rows):
    path.write_text("\n".join("\t".join(map(str, row)) for row in rows))


@pytest.mark.parametrize("late_s", [0.1, 1])
def test_events_tsv_replaces_the_annotations(dataset, late_s):
    path = saved(dataset / "sub-1/eeg/sub-1_task-a_eeg.edf", (2, 0, "1"), (9, 0, "2"), (12, 0, "x"), (20, 2, "BAD_x"))
    rows = [(2 + late_s, 4, "left", 1), (9 + late_s, 4, "right", 2)]
    table(path.with_name("sub-1_task-a_events.tsv"), ("onset", "duration", "trial_type", "value"), *rows)
    for events in (None, "1=left,2=right"):
        assert notes_of(path, events=events) == [*(row[:3] for row in rows), (20, 2, "BAD_x")]
    assert read_run(path, Reading()).warnings[0].endswith("leaves out x.")


def test_events_tsv_replaces_a_trigger_channel_unless_only_that_is_understood(tmp_path):
    path = with_trigger(tmp_path / "sub-1_task-a_eeg.edf", "Marker", 769.0 * (np.abs(TIMES - 2.05) < 0.055), "")
    table(tmp_path / "sub-1_task-a_events.tsv", ("Onset", "Trial Type"), (3, "left"))
    assert read_run(path, Reading()).events == (Cue(3, "left"),)
    table(tmp_path / "sub-1_task-a_events.tsv", ("onset", "trial_type"), (3, "go"))
    assert notes_of(path) == [(2, 0, "left"), (3, 0, "go")]


def test_values_are_markers_where_they_tell_more_than_the_trial_type(tmp_path):
    path, titles = saved(tmp_path / "sub-1_task-a_eeg.edf"), ("onset", "trial_type", "value")
    table(tmp_path / "sub-1_task-a_events.tsv", titles, (2, "go", 7), (4, "go", 8), (6, "stop", 9))
    assert [text for _, _, text in notes_of(path)] == ["go", "7", "go", "8", "stop"]
    table(tmp_path / "sub-1_task-a_events.tsv", titles, (2, 2, 1), (4, 3, 2))
    assert notes_of(path, events="2=left,3=right") == [(2, 0, "left"), (4, 0, "right")]


def test_the_nearest_side_file_that_applies_is_inherited(dataset, monkeypatch):
    path = saved(dataset / "sub-1/ses-a/eeg/sub-1_ses-a_task-mi_run-1_eeg.edf")
    table(dataset.parent / "task-mi_events.tsv", ("onset", "trial_type"), (1, "outside"))
    table(path.with_name("sub-1_ses-a_task-mi_run-2_events.tsv"), ("onset", "trial_type"), (1, "another run"))
    table(dataset / "sub-1/sub-1_channels.tsv", ("name", "status"), ("Cz", "bad"))
    monkeypatch.chdir(path.parent)
    assert (notes_of(path.name), package.read_raw(path.name).ch_names) == ([], ["C3", "C4"])
    for name in ("events", "task-mi_events", "sub-1/sub-1_events", "sub-1/ses-a/eeg/sub-1_ses-a_task-mi_events"):
        table(dataset / f"{name}.tsv", ("onset", "trial_type"), (1, name))
        assert notes_of(path.name) == [(1, 0, name)]
