import json

import numpy as np
import pytest

from volition.basics.errors import VolitionError
from volition.store.models import load_model, save_model


def test_a_model_is_plain_arrays_and_comes_back_whole(speller_run, tmp_path):
    model = load_model(speller_run[0])
    save_model(model, tmp_path / "copy.npz")
    copy = load_model(tmp_path / "copy.npz")
    assert (copy.identity, copy.preprocessing, copy.findings) == (model.identity, model.preprocessing, model.findings)
    with np.load(tmp_path / "copy.npz", allow_pickle=False) as arrays:
        assert all(arrays[name].dtype != object for name in arrays)
        assert json.loads(str(arrays["header"]))["format_version"] == 2


def test_a_pickle_is_not_loaded(tmp_path):
    np.savez(tmp_path / "pickled.npz", header=np.array([{}], object))
    with pytest.raises(VolitionError, match="not a Volition model"):
        load_model(tmp_path / "pickled.npz")


def test_a_newer_format_is_refused(tmp_path):
    np.savez(tmp_path / "new.npz", header=np.array('{"format_version": 99}'))
    with pytest.raises(VolitionError, match="newer Volition"):
        load_model(tmp_path / "new.npz")
