import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from volition.basics.errors import VolitionError
from volition.store.home import Person
from volition.store.model_folder import default_model, new_model_path
from volition.store.models import load_model, save_model


def test_a_model_is_plain_arrays_and_comes_back_whole(speller_run, tmp_path):
    model = load_model(speller_run[0])
    save_model(model, tmp_path / "copy.npz")
    copy = load_model(tmp_path / "copy.npz")
    assert (copy.identity, copy.preprocessing, copy.findings) == (model.identity, model.preprocessing, model.findings)
    with np.load(tmp_path / "copy.npz", allow_pickle=False) as arrays:
        assert all(arrays[name].dtype != object for name in arrays)
        assert json.loads(str(arrays["header"]))["format_version"] == 3


def test_a_confounded_model_warns_and_does_not_become_the_default(speller_run):
    good = load_model(speller_run[0])
    doubtful = replace(good, findings=replace(good.findings, measures={"confounds": ["blinks"]}))
    for model in (good, doubtful):
        save_model(model, new_model_path(Person(), model))
    assert default_model(Person(), "speller").model.findings == good.findings
    assert (good.findings.cautions, "artefact" in doubtful.findings.cautions[0]) == ([], True)


def test_the_covariance_comes_back_and_is_found_in_older_models(speller_run, tmp_path):
    model = load_model(speller_run[0])
    save_model(model, tmp_path / "copy.npz")
    copy = load_model(tmp_path / "copy.npz")
    assert np.array_equal(copy.preprocessing.usual_covariance, model.preprocessing.usual_covariance)
    old = load_model(Path(__file__).parent.parent / "stored/2/speller.npz").preprocessing
    assert np.sqrt(np.diag(old.usual_covariance)) == pytest.approx(old.microvolts, rel=0.6)


def test_a_pickle_is_not_loaded(tmp_path):
    np.savez(tmp_path / "pickled.npz", header=np.array([{}], object))
    with pytest.raises(VolitionError, match="not a Volition model"):
        load_model(tmp_path / "pickled.npz")


def test_a_newer_format_is_refused(tmp_path):
    np.savez(tmp_path / "new.npz", header=np.array('{"format_version": 99}'))
    with pytest.raises(VolitionError, match="newer Volition"):
        load_model(tmp_path / "new.npz")
