from dataclasses import replace

import mne
import numpy as np
import pytest

import volition as package
from tests.support import rewrite
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.signals.channels import Channel, Chunk
from volition.signals.events import Flash

SUFFIXES = [".edf", ".vhdr", ".fif"]


def read(path):
    return mne.io.read_raw(path, preload=True, verbose="error")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_mne_reads_back_the_samples_and_the_event_times(volition, speller_run, tmp_path, suffix):
    run, path = read_run(speller_run[1], Reading()), tmp_path / f"my run{suffix}"
    assert volition("export", speller_run[1], "--output", path).status == 0
    raw, eeg = read(path), run.recording.eeg
    assert (tuple(raw.ch_names), raw.info["sfreq"]) == (run.recording.info.eeg_names, 250)
    np.testing.assert_allclose(raw.get_data(units="uV")[:, : len(eeg)], eeg.samples, atol=0.02)
    for is_target, word in ((True, "target"), (False, "nontarget")):
        onsets_s = [each["onset"] for each in raw.annotations if each["description"].rpartition("/")[2] == word]
        times_s = [
            each.time_s - eeg.stamps_s[0]
            for each in run.events
            if isinstance(each, Flash) and each.is_target == is_target
        ]
        np.testing.assert_allclose(onsets_s, times_s, atol=0.0021)
    assert "--force" in volition("export", speller_run[1], "--output", path).error


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_the_name_and_the_text_can_be_left_out(volition, speller_run, tmp_path, suffix):
    live = ("--source", "synthetic", "--headless", "--model", speller_run[0], "--subject", "Zybek", "--json")
    recording = volition("spell", *live, "--text", "hello").json["recording"]
    for name, flags in (("open", ()), ("closed", ("--anonymous",))):
        assert volition("export", recording, "--output", tmp_path / name / f"a{suffix}", *flags).status == 0
    assert any("typed/H" in text for text in read(tmp_path / f"open/a{suffix}").annotations.description)
    content = b"".join(path.read_bytes() for path in (tmp_path / "closed").iterdir())
    assert not any(word in content for word in (b"Zybek", b"typed", b"HELLO", b"/key"))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_gaps_missing_numbers_and_odd_names(volition, speller_run, tmp_path, suffix):
    run = read_run(speller_run[1], Reading())
    samples, stamps_s, kept = run.recording.eeg.samples.copy(), run.recording.eeg.stamps_s, np.r_[:5000, 6000:9000]
    samples[0, 100:110] = np.nan
    info = replace(run.recording.info, channels=(Channel("Затылок, слева"), *run.recording.info.channels[1:]))
    path = rewrite(run.recording, tmp_path / "a.xdf", info=info, chunk=Chunk(samples[:, kept], stamps_s[kept]))
    assert "outside the EEG" in volition("export", path, "--output", tmp_path / f"a{suffix}").err
    annotations = read(tmp_path / f"a{suffix}").annotations
    assert [each["onset"] for each in annotations if "BAD_gap" in each["description"]] == [pytest.approx(20)]
    last = max(each.time_s for each in run.events if isinstance(each, Flash) and each.time_s < stamps_s[8999])
    assert np.abs(annotations.onset - (last - stamps_s[0] - 4)).min() < 0.003


def test_an_unknown_format_is_refused(volition, speller_run, tmp_path):
    assert ".edf" in volition("export", speller_run[1], "--output", tmp_path / "a.csv").error


def test_a_loop_of_ones_own_gets_the_decisions_of_a_replay(speller_run):
    recording, raw = read_run(speller_run[1], Reading()).recording, package.read_raw(speller_run[1])
    decoder, decisions = package.Decoder(speller_run[0], raw.ch_names, raw.info["sfreq"], unit="V"), []
    markers, samples, stamps_s = (
        [(each.time_s, each.text) for each in recording.markers],
        raw.get_data(),
        recording.eeg.stamps_s,
    )
    for start in range(0, len(stamps_s), 500):
        decisions += decoder.feed(
            samples[:, start : start + 500], stamps_s[start : start + 500], () if start else markers
        )
    replayed = package.replay(speller_run[1], speller_run[0])
    assert [each["key"] for each in decisions] == [each["key"] for each in replayed["selections"]]
    assert decoder.finish()["scores"] == pytest.approx(replayed["scores"])
    with pytest.raises(package.VolitionError, match="8 channels"):
        decoder.feed(samples.T)
