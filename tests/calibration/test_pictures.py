"""For every method, the numbers that are plotted are those of the stored model."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import volition as package
from tests.support import sampled
from volition.calibration.imagery.methods import METHODS as IMAGERY_METHODS
from volition.calibration.imagery.trials import cut_trials
from volition.calibration.runs import Request, read_run
from volition.calibration.speller.fitter import calibrate_speller
from volition.calibration.speller.flashes import labelled_flashes
from volition.calibration.speller.methods import METHODS as SPELLER_METHODS
from volition.calibration.vigilance.methods import METHODS as VIGILANCE_METHODS
from volition.classifiers.divergence import VARIANTS, symmetric_kl_divergence
from volition.drivers.intake.reading import Reading
from volition.imagery.parameters import ImageryParameters, total_scores, variances
from volition.paradigms.table import named
from volition.signals.spectra import band_limited
from volition.speller.decoding.model import SpellerParameters
from volition.store.models import load_model, save_model

STORED = Path(__file__).parents[1] / "stored"
OLDER_MODELS = sorted(path for path in STORED.glob("*/*.npz") if path.stem not in ("training", "cvep"))


def imagery_pictures(runs, method):
    fitter = named("imagery").fitter
    return fitter.pictures(fitter.calibrate(runs, Request("imagery", method)))


@pytest.fixture(scope="module")
def fitted(short_runs, tmp_path_factory):
    """Gives a method's model as it comes back from its file, and the pictures of that file."""

    @cache
    def fit(paradigm, method, transfer=None, **parameters):
        request = Request(paradigm, method, transfer=transfer, parameters=parameters)
        fitter = named(paradigm).fitter
        if paradigm == "speller":
            fitter = replace(fitter, fit=calibrate_speller, confounds=lambda *_: ())  # Without rehearsing any typing.
        path = tmp_path_factory.mktemp("model") / "model.npz"
        save_model(fitter.calibrate(short_runs[paradigm], request), path)
        return load_model(path), package.pictures(path)

    return fit


def maps(picture, panel=0):
    return picture.panels[panel].values


def curves(picture, panel=0, plot=0):
    return {curve.label: curve for curve in picture.panels[panel].plots[plot].curves}


def boundaries(picture):
    return [mark.x for mark in picture.panels[0].plots[0].marks]


def equation_8(first, second):
    """Z-LDA's boundary, and LDA's."""
    weighted = (first.std() * second.mean() + second.std() * first.mean()) / (first.std() + second.std())
    return pytest.approx([weighted, (first.mean() + second.mean()) / 2], abs=1e-3)


def difference(weights):
    return weights[..., 1] - weights[..., 0]


@pytest.mark.parametrize("method", SPELLER_METHODS)
def test_a_spellers_weights_are_the_stored_ones(fitted, method):
    model, pictures = fitted("speller", method)
    weights = model.arrays["linear.weights"]
    assert_allclose(maps(pictures["weights"]).sum(axis=0), weights, atol=1e-15)
    assert pictures["weights"].panels[0].row_names == model.preprocessing.channels
    assert_allclose(
        curves(pictures["accuracy"])["accuracy"].y / 100, model.findings.measures["accuracy_by_repetitions"]
    )
    assert ("path" in pictures, "projections" in pictures) == (method in VARIANTS, method == "z-lda")
    if method == "auto":
        assert_array_equal(maps(pictures["filters"]), model.arrays["shape.filters"])
        assert_allclose(3 * maps(pictures["weights"])[0], fitted("speller", "gsda")[0].arrays["linear.weights"])
        return
    kept = f"keeps {np.count_nonzero(weights)} of" if not weights.all() else "uses all"
    assert pictures["weights"].caption.startswith(f"{SPELLER_METHODS[method].title} {kept} {weights.size} weights")
    if method not in VARIANTS:
        assert not any("GSDA" in each.title + each.caption for each in pictures.values())


@pytest.mark.parametrize("method", VARIANTS)
def test_the_path_runs_from_zero_to_the_stored_weights(fitted, method):
    model, pictures = fitted("speller", method)
    weights, lines = model.arrays["linear.weights"], curves(pictures["path"])
    times_ms, channels = pictures["weights"].panels[0].columns, model.preprocessing.channels
    stored = {f"{channels[r]} at {times_ms[c]:.0f} ms": weights[r, c] for r, c in np.argwhere(weights)}
    assert {name: line.y[-1] for name, line in lines.items() if line.y[-1]} == pytest.approx(stored)
    assert all(line.y[0] == 0 and np.all(np.diff(line.x) <= 0) for line in lines.values())
    assert curves(pictures["path"], 1)["count"].y[[0, -1]].tolist() == [0, len(stored)]
    is_identity = [not each.any() for each in maps(pictures["penalties"])] if method != "sda" else [True, True]
    assert is_identity == [each == "identity" for each in VARIANTS[method]]


def test_the_spellers_other_pictures_agree_with_its_flashes(fitted, short_runs):
    model, pictures = fitted("speller", "gsda", n_bins=7)
    flashes = labelled_flashes(short_runs["speller"], model.preprocessing)
    features, is_target = flashes.features, flashes.is_target
    nats = symmetric_kl_divergence(features.reshape(len(features), -1), is_target, 7)
    assert_allclose(maps(pictures["divergence"]).ravel(), nats)
    target, other = (features[each].mean(axis=0) * model.arrays["scales"][:, None] for each in (is_target, ~is_target))
    assert_allclose([each.y for each in curves(pictures["erp"], plot=1).values()], [other[1], target[1]])
    assert pictures["erp-scalp"].panels[0].titles[2] == "267–356 ms"
    assert_allclose(maps(pictures["erp-scalp"])[2], (target - other)[:, 12:16].mean(axis=1))

    model, pictures = fitted("speller", "z-lda")
    scores = SpellerParameters.from_arrays(model.arrays).scorer(features)
    assert boundaries(pictures["projections"]) == equation_8(scores[~is_target], scores[is_target])
    gaussian = curves(pictures["projections"])["target: Gaussian"]
    assert gaussian.x[gaussian.y.argmax()] == pytest.approx(scores[is_target].mean())

    model, pictures = fitted("speller", "fc-lda")
    filters, weights = maps(pictures["filters"]), model.arrays["linear.weights"]
    assert_allclose(filters.T @ np.linalg.lstsq(filters.T, weights)[0], weights, atol=1e-9)


@pytest.mark.parametrize("method", sampled(IMAGERY_METHODS, "auto", "sparse-csp", "csp", "z-lda", "opti"))
def test_an_imagery_models_weights_are_the_stored_ones(fitted, method):
    model, pictures = fitted("imagery", method)
    scorers = ImageryParameters.from_arrays(model.arrays, model.options.classes).scorers
    assert maps(pictures["confusion"])[0].tolist() == model.findings.measures["confusion"]
    assert ("filters" in pictures) == (method not in ("auto", "opti"))
    assert ("projections" in pictures, "electrodes" in pictures) == (
        method in ("z-lda", "sparse-csp"),
        "sparse" in method,
    )
    if method == "auto":
        stored = [np.diag(difference(each.weights)) for each in reversed(scorers)]
        assert_allclose(sum(panel.values for panel in pictures["weights"].panels), stored, atol=1e-12)
    elif method == "opti":
        assert_array_equal(maps(pictures["weights"])[0], difference(scorers[0].weights))
        assert_allclose(maps(pictures["channels"])[0], np.abs(difference(scorers[0].weights)).sum(axis=1))
    else:
        assert_array_equal(maps(pictures["filters"]), scorers[0].filters)
        if method != "sparse-csp-svm":
            assert_array_equal(maps(pictures["weights"])[0], difference(scorers[0].weights))


def test_sparse_csps_other_pictures_agree_with_its_trials(fitted, short_runs):
    model, pictures = fitted("imagery", "sparse-csp")
    scorers, rate_hz = (
        ImageryParameters.from_arrays(model.arrays, model.options.classes).scorers,
        model.preprocessing.rate_hz,
    )
    trials = cut_trials(short_runs["imagery"], model.preprocessing, model.findings.measures["trial_s"])
    is_right, filters = trials.labels == "right", scorers[0].filters

    scores = difference(total_scores(scorers, trials.epochs, rate_hz))
    assert_allclose(curves(pictures["projections"])["right: each trial"].x, scores[is_right])
    assert boundaries(pictures["projections"]) == equation_8(scores[~is_right], scores[is_right])

    samples = np.hstack(band_limited(trials.epochs, rate_hz, scorers[0].band_hz))
    components = filters @ samples / (filters @ samples).std(axis=1, keepdims=True)
    assert_allclose(maps(pictures["patterns"]), components @ samples.T / samples.shape[1], rtol=1e-3, atol=1e-3)
    powers = variances(trials.epochs, rate_hz, scorers[0].band_hz, filters)[:, 0]
    ratio = powers[~is_right].mean() / powers[is_right].mean()
    assert pictures["filters"].panels[0].titles[0] == f"1: left > right ({ratio:.1f}×)"
    dense = fitted("imagery", "z-lda")[0].arrays["filter0.filters"]
    assert_allclose(np.abs(maps(pictures["filters"], 1)), np.abs(dense))

    accuracy = curves(pictures["electrodes"], 1)["held-out trials"]
    assert accuracy.x.tolist() == [2, 3, 4, 6, 8]
    assert accuracy.y[-1] == pytest.approx(100 * model.findings.measures["accuracy"])
    assert set(pictures["electrodes"].panels[0].names[:3]) >= {"C3", "C4"}


def test_erd_is_on_the_side_opposite_the_hand_and_after_the_cue(fitted):
    erd = fitted("imagery", "auto")[1]["erd"]
    plots = {plot.title: {curve.label: curve for curve in plot.curves} for plot in erd.panels[0].plots}
    for channel, opposite, same in (("C3", "right", "left"), ("C4", "left", "right")):
        line, other = plots[channel][opposite], plots[channel][same]
        assert line.y[line.x > 1].mean() < min(line.y[line.x < 0].mean(), other.y[other.x > 1].mean()) - 10


@pytest.mark.thorough
def test_transfer_is_shown_beside_the_persons_own(fitted, volition, tmp_path):
    live = ("--source", "synthetic", "--headless", "--paradigm", "imagery", "--trials", 10, "--seed", 2, "--no-report")
    assert volition("calibrate", *live, "--record", tmp_path / "others/a/run.xdf").status == 0
    model, pictures = fitted("imagery", "opti", tmp_path / "others", l1_penalty=0.2, transfer_penalty=5)
    alone = fitted("imagery", "opti", l1_penalty=0.2)[0]
    stored = [difference(each.arrays["spectrum0.weights"]) for each in (model, alone)]
    assert_allclose(maps(pictures["weights"]), stored)
    assert not np.allclose(*stored)
    assert "λ = 0.2 (as set)" in pictures["weights"].caption
    assert "1 other person, ν = 5" in pictures["weights"].caption

    model, pictures = fitted("imagery", "auto", tmp_path / "others")
    stored = [np.diag(difference(model.arrays[f"tangent{index}.weights"])) for index in (2, 1, 0)]
    assert len(pictures["weights"].panels) == 3
    assert_allclose(sum(panel.values for panel in pictures["weights"].panels), stored, atol=1e-12)


@pytest.mark.parametrize("method", sampled(VIGILANCE_METHODS, "sparse-pca", "pca"))
def test_the_loadings_add_up_to_the_stored_weights(fitted, method):
    model, pictures = fitted("vigilance", method, **({} if method == "auto" else {"n_components": 2}))
    loadings, weights = maps(pictures["loadings"]), model.arrays["trace.weights"]
    assert_array_equal(maps(pictures["weights"])[0], weights)
    assert_allclose(np.tensordot(model.arrays["details.components.coefficients"], loadings, 1), weights, atol=1e-12)
    assert np.count_nonzero(loadings[0]) == (weights.size if method == "pca" else 20)
    lines = curves(pictures["trace"])
    assert [lines["label"].y.tolist(), lines["held-out estimate"].y.tolist()] == model.findings.measures["held_out"]


@pytest.mark.parametrize("path", OLDER_MODELS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_an_older_model_shows_its_weights(path):
    arrays, pictures = load_model(path).arrays, package.pictures(path)
    if "tangent0.weights" in arrays:
        assert_array_equal(maps(pictures["weights"])[0], np.diag(difference(arrays["tangent0.weights"])))
    else:
        assert_array_equal(maps(pictures["weights"])[0], arrays.get("linear.weights", arrays.get("trace.weights")))


def test_an_adapted_model_does_not_show_the_path_of_its_calibration(fitted):
    model = fitted("speller", "gsda")[0]
    arrays, findings = (
        SpellerParameters.from_arrays(model.arrays).to_arrays(),
        replace(model.findings, adapted_from="1"),
    )
    pictures = named("speller").fitter.pictures(replace(model, arrays=arrays, findings=findings))
    assert [each.name for each in pictures] == ["weights", "accuracy"]
    assert "adapted during use" in pictures[0].caption


def test_a_damaged_model_is_refused(fitted):
    model = fitted("speller", "gsda")[0]
    damaged = replace(model, arrays={**model.arrays, "details.divergence.nats": np.ones((2, 3))})
    with pytest.raises(package.VolitionError, match="damaged"):
        named("speller").fitter.pictures(damaged)


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["auto", "sparse-csp", "opti"])
def test_four_classes_each_get_their_maps(volition, tmp_path, method):
    classes = ["feet", "left", "right", "tongue"]
    live = ("--source", "synthetic", "--headless", "--paradigm", "imagery", "--trials", 20, "--seed", 2, "--no-report")
    assert volition("calibrate", *live, "--classes", ",".join(classes), "--record", tmp_path / "run.xdf").status == 0
    for picture in imagery_pictures([read_run(tmp_path / "run.xdf", Reading())], method):
        drawn = picture.files(["svg"])["svg"].decode()
        assert picture.name == "electrodes" or all(name in drawn for name in classes), picture.name
