"""Small models and recordings of a real person, as far as Volition can tell."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from tests.xdf import Stream, xdf_of
from volition.drivers.headers import Header
from volition.store.models import load_model, save_model

STORED = Path(__file__).parent / "stored/3"


def give(person, paradigm, simulated=True, channels=None, **findings):
    """Give the person a stored model as their newest. One that is not simulated is another model, by its identity."""
    model = load_model(STORED / f"{paradigm}.npz")
    model = replace(model, findings=replace(model.findings, simulated=simulated, **findings))
    if not simulated:
        arrays = {name: each * (1 + 1e-6) if each.dtype.kind == "f" else each for name, each in model.arrays.items()}
        model = replace(model, arrays=arrays)
    if channels:
        model = replace(model, preprocessing=replace(model.preprocessing, channels=channels, covariance=None))
    save_model(model, path := person.new_path("models", paradigm, ".npz"))
    return path


def resting(path, alpha_uv, seed=0, seconds=30):
    """Another program's resting EEG from the simulator's electrodes, with one marker that means nothing."""
    names, times_s = ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"), np.arange(250 * seconds) / 250
    samples = (
        np.random.default_rng(seed).normal(0, 9, (len(times_s), 8)) + alpha_uv * np.sin(20 * np.pi * times_s)[:, None]
    )
    eeg = Stream(Header("Amp", "EEG", 250, 8, "float32", names, ("EEG",) * 8, ("microvolts",) * 8), samples, times_s)
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(xdf_of(eeg, Stream(Header("Notes", "Markers", 0, 1, "string"), [["T0"]], [1.0])))
    return path
