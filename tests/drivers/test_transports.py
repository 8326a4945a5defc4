"""Real EEG through each device's transport, as a file and over LSL."""

import time
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

import volition
from tests.support import begin_use, sampled
from tests.transports import TRANSPORTS
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.drivers.lsl.config import now
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.source import SourceSettings, dtype_of
from volition.live.rig import Setup, open_rig
from volition.paradigms.speller.options import SpellerOptions
from volition.signals.channels import Chunk
from volition.signals.events import Flash
from volition.store.models import load_model


@pytest.fixture(scope="module")
def bench(data, tmp_path_factory):
    runs = [data / "p300/guger-s8" / name for name in ("run1.xdf", "run2.xdf")]
    is_target = np.array([each.is_target for each in read_run(runs[1], Reading()).events if isinstance(each, Flash)])

    @cache
    def model(transport, loss=0.0):
        folder = tmp_path_factory.mktemp("bench")
        return volition.calibrate(transport.write(runs[0], folder / "run", loss), folder / "model.npz")["model"]

    def spell(transport, loss=0.0):
        """The text, the AUC, and the share of flashes kept."""
        path = transport.write(runs[1], tmp_path_factory.mktemp("bench") / "run", loss, seed=1)
        result = volition.replay(path, model(transport, loss), repetitions=15)
        scores = np.array(result["scores"], float)
        kept = np.isfinite(scores)
        return result["text"], roc_auc_score(is_target[kept], scores[kept]), kept.mean()

    spell.model, spell.runs = model, runs
    return spell


@pytest.mark.thorough
@pytest.mark.parametrize("name", TRANSPORTS)
def test_water_is_spelt_through_each(bench, name):
    transport = TRANSPORTS[name]
    best = bench(transport.undistorted())[1]
    assert bench(transport) == ("WATER", pytest.approx(best, abs=0.02), 1)
    text, auc, kept = bench(transport, loss=0.02)
    assert (text, auc) == ("WATER", pytest.approx(best, abs=0.03))
    assert kept >= 0.9


@pytest.mark.thorough
@pytest.mark.parametrize("name", TRANSPORTS)
def test_imagery_judges_every_trial_in_spite_of_loss(data, tmp_path, name):
    transport, runs = TRANSPORTS[name], sorted((data / "imagery/physionet-left-right/S007").iterdir())
    first, second = (transport.write(run, tmp_path / run.stem, 0.02, seed) for seed, run in enumerate(runs[:2]))
    volition.calibrate(first, tmp_path / "model.npz")
    trials = volition.replay(second, tmp_path / "model.npz")["trials"]
    assert [trial["predicted"] is not None for trial in trials] == [True] * 15


@pytest.mark.parametrize("name", sampled(["Unicorn LSL", "Unicorn Recorder", "g.Nautilus", "Emotiv"], "Unicorn LSL"))
def test_water_is_spelt_over_lsl(bench, name):
    transport = TRANSPORTS[name]
    eeg, *others = transport.send(transport.signal(bench.runs[1], loss=0.02))
    outlets = [Outlet(replace(stream.header, source_id=stream.header.name)) for stream in (eeg, *others)]
    markers = f"lsl:{others[0].header.name}" if others else "source"
    with open_rig(Setup(f"lsl:{eeg.header.name}", SourceSettings(wait_s=60), markers=markers)) as rig:
        session, _ = begin_use(
            rig, load_model(Path(bench.model(transport))), SpellerOptions(repetitions=15, selections=5)
        )
        session.start()
        shift_s = now() - eeg.stamps_s[0]
        for start_s in np.arange(eeg.stamps_s[0], eeg.stamps_s[-1] + 1, 0.5):
            time.sleep(0.02)
            for outlet, stream in zip(outlets, (eeg, *others), strict=True):
                due = (stream.stamps_s >= start_s) & (stream.stamps_s < start_s + 0.5)
                outlet.push(Chunk(stream.values[due].T.astype(dtype_of(stream.header)), stream.stamps_s[due] + shift_s))
        while not (session.decoder.done or session.over):
            time.sleep(0.02)
        session.close()
    assert session.decoder.text == "WATER"
    assert volition.replay(session.recorder.path, bench.model(transport))["scores"] == session.decoder.scores
