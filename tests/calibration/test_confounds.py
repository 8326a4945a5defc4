"""An artefact that goes with the class is named, with its electrodes, and a large brain response is not."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import signal

from volition.calibration.confounds import confounds_of_cues, confounds_of_flashes, cut_wide_epochs
from volition.calibration.imagery.fitter import FITTER as IMAGERY
from volition.calibration.report import render_report
from volition.calibration.runs import Request, Run, choose_preprocessing, read_run
from volition.drivers.files.recording import Recording
from volition.drivers.intake.reading import Reading
from volition.drivers.simulator.eeg import SyntheticSource
from volition.drivers.simulator.person import SimulatedPerson
from volition.live.rig import VirtualClock
from volition.signals.channels import Channel, Chunk, numbered
from volition.signals.events import Cue, Flash
from volition.speller.decoding.model import BAND, EPOCH_S
from volition.store.models import load_model, save_model

RATE_HZ = 250
LEAK, EYES, MUSCLE = "a trigger leak", "blinks or eye movements", "muscle activity"
# The channels are Fz, C3, Cz, C4, Pz, PO7, Oz and PO8.
BLINK_MAP = [1, 0.35, 0.4, 0.35, 0.2, 0.1, 0.05, 0.1]
BLINK = np.exp(-(((np.arange(RATE_HZ) / RATE_HZ - 0.35) / 0.09) ** 2))


def simulated(stimuli, spacing_s, response):
    clock = VirtualClock()
    source = SyntheticSource(clock, 0)
    events = [replace(each, time_s=clock.time_s + 2 + spacing_s * index) for index, each in enumerate(stimuli)]
    clock.time_s = events[-1].time_s + 5
    eeg, person = source.read(0), SimulatedPerson(source.info, response, seed=0)
    seconds = []
    for chunk, arrived in Recording(source.info, eeg, ()).play(events):
        person.see(arrived)
        seconds.append(person.add_to(chunk))
    return Run("Test", Recording(source.info, Chunk.joined(seconds), ()), tuple(events))


def spelling(response=1.0):
    targets = np.random.default_rng(0).permuted(np.tile(np.arange(12) < 2, (30, 1)), axis=1).ravel()
    return simulated([Flash(0, is_target=bool(each)) for each in targets], 0.125, response)


def imagining(classes=("left", "right"), response=1.0):
    labels = np.random.default_rng(0).permutation(list(classes) * 12)
    return simulated([Cue(0, str(label), 3.0) for label in labels], 4, response)


@pytest.fixture(scope="module")
def speller():
    return spelling()


@pytest.fixture(scope="module")
def imagery():
    return imagining()


def with_artefact(run, wave, topography, label=None, is_noise=False):
    """Add a wave at each target, or at each cue of one label. With ``is_noise``, it is the envelope of muscle noise."""
    eeg = run.recording.eeg
    course = np.zeros(len(eeg))
    for event in run.events:
        if event.label == label if label else event.is_target:
            start = np.searchsorted(eeg.stamps_s, event.time_s)
            course[start : start + len(wave)] += wave
    added = np.outer(topography, course)
    if is_noise:
        sections = signal.butter(2, 20, "highpass", fs=RATE_HZ, output="sos")
        added *= signal.sosfilt(sections, np.random.default_rng(1).normal(size=added.shape))
    return with_samples(run, eeg.samples + added)


def with_samples(run, samples):
    eeg = replace(run.recording.eeg, samples=samples.astype(np.float32))
    return replace(run, recording=replace(run.recording, eeg=eeg))


def unnamed(run):
    info = replace(run.recording.info, channels=tuple(Channel(numbered(row)) for row in range(8)))
    return replace(run, recording=replace(run.recording, info=info))


def found_in(run):
    """Each confound's warning, by its cause."""
    preprocessing = choose_preprocessing([run], BAND)[0]
    if any(isinstance(event, Flash) for event in run.events):
        found = confounds_of_flashes(cut_wide_epochs([run], preprocessing, Flash, EPOCH_S))
    else:
        found = confounds_of_cues(cut_wide_epochs([run], preprocessing, Cue, 3))
    return {each.cause: each.warning for each in found}


def assert_only(run, cause, electrodes):
    found = found_in(run)
    assert list(found) == [cause]
    assert f" on {electrodes}" in found[cause]


@pytest.mark.parametrize("response", [1, 5])
def test_a_brain_response_of_any_size_is_no_confound(response):
    run = spelling(response)  # The largest has a P300 of 40 µV.
    assert found_in(run) == found_in(unnamed(run)) == found_in(imagining(response=response)) == {}


def test_converter_units_do_not_make_a_p300_a_blink(speller):
    assert found_in(with_samples(speller, 40 * speller.recording.eeg.samples)) == {}


@pytest.mark.parametrize(("delay", "length", "microvolts"), [(0, 1, 20), (0, 6, -10), (15, 25, 15)])
def test_a_trigger_at_the_targets(speller, delay, length, microvolts):
    pulse = np.repeat([0, microvolts], [delay, length])
    assert_only(with_artefact(speller, pulse, np.eye(8)[3]), LEAK, "C4:")


def test_a_trigger_at_every_flash_tells_nothing_of_the_class(speller):
    all_targets = replace(speller, events=tuple(replace(each, is_target=True) for each in speller.events))
    assert found_in(replace(with_artefact(all_targets, np.full(6, 30), np.ones(8)), events=speller.events)) == {}


def test_a_trigger_at_the_cues_of_one_class_in_three():
    run = imagining(("left", "right", "feet"))
    assert_only(with_artefact(run, np.full(6, 40), np.eye(8)[1], "feet"), LEAK, "C3:")


def test_a_blink_at_each_target(speller):
    assert_only(with_artefact(speller, 40 * BLINK, BLINK_MAP), EYES, "Fz.")
    assert_only(unnamed(with_artefact(speller, 70 * BLINK, BLINK_MAP)), EYES, "Ch1.")


def test_a_glance_at_each_target(speller):
    glance = np.interp(np.arange(RATE_HZ) / RATE_HZ, [0.25, 0.3, 0.55, 0.6], [0, -30, -30, 0])
    assert_only(with_artefact(speller, glance, BLINK_MAP), EYES, "Fz.")


def test_a_clench_at_each_target(speller):
    burst = np.repeat([0, 10], [60, 75])
    assert_only(with_artefact(speller, burst, np.eye(8)[5], is_noise=True), MUSCLE, "PO7.")


def test_muscle_in_one_class_spoils_the_verdict_of_the_stored_model(imagery, tmp_path):
    tense = with_artefact(imagery, np.full(3 * RATE_HZ, 10), np.eye(8)[1], "left", is_noise=True)
    clean, model = (IMAGERY.calibrate([run], Request("imagery")) for run in (imagery, tense))
    assert IMAGERY.verdict(clean).headline == "Good: ready to use"
    assert "confounds" not in clean.findings.measures
    save_model(model, tmp_path / "model.npz")
    model = load_model(tmp_path / "model.npz")
    assert model.findings.warnings[0].startswith("Jaw or neck muscle activity that depends on the cue shows on C3.")
    assert IMAGERY.verdict(model).headline == "Doubtful: calibrate again"
    assert "may come from muscle activity" in IMAGERY.verdict(model).text
    assert "shows on C3" in render_report(IMAGERY, model, [tense], "Ann", [])


@pytest.mark.parametrize("path", ["p300/guger-s4/run2.xdf", "imagery/graz-2b/B4/day4.xdf"])
def test_real_recordings_have_no_confound(data, path):
    assert found_in(read_run(data / path, Reading())) == {}
