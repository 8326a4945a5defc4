import json

import numpy as np
import pytest

from tests.language_models import write_model
from volition.basics.errors import VolitionError
from volition.speller.language.neural.token_tree import TokenTree
from volition.speller.language.neural.transformer import load_transformer

TEXT = (5, 40, 7, 99, 12, 40)
# The first four log probabilities after TEXT, from transformers 5.27.1 with these same files.
REFERENCE = {
    ("gpt2", "F32", 1): [-4.7682, -4.6511, -7.2292, -7.2537],
    ("llama", "BF16", 3): [-6.1604, -4.5753, -5.7381, -6.1787],
    ("qwen2", "F16", 1): [-5.3068, -4.2636, -5.832, -6.2634],
    ("qwen3", "F32", 1): [-5.7903, -4.8817, -6.1262, -6.5991],
}


@pytest.mark.parametrize(("kind", "kept_as", "shards"), REFERENCE)
def test_the_forward_pass_agrees_with_transformers(kind, kept_as, shards, tmp_path):
    transformer = load_transformer(write_model(tmp_path, kind, 10, kept_as, shards))
    (following,) = TokenTree(transformer).next_token_probabilities([TEXT])
    assert np.log(following[:4]) == pytest.approx(REFERENCE[kind, kept_as, shards], abs=1e-3)


@pytest.mark.parametrize("kind", ["gpt2", "llama"])
def test_branches_and_forgetting_change_no_probability(kind, tmp_path):
    transformer, rng = load_transformer(write_model(tmp_path, kind, 10)), np.random.default_rng(0)
    small = TokenTree(transformer, most_nodes=24)
    for _ in range(25):
        texts = [(*TEXT, *rng.integers(3, 6, rng.integers(5)).tolist()) for _ in range(3)]
        for text, found in zip(texts, small.next_token_probabilities(texts), strict=True):
            assert found == pytest.approx(TokenTree(transformer, 16).next_token_probabilities([text])[0], rel=1e-3)


@pytest.mark.parametrize(
    ("file", "content", "said"),
    [
        ("config.json", {"model_type": "t5"}, "of the kind 't5'"),
        ("config.json", {"model_type": "llama", "rope_scaling": {"rope_type": "yarn"}}, "a variant of llama"),
        ("config.json", [1], "cannot be read"),
        ("model-0.safetensors", "no tensors", "is damaged"),
        ("model.safetensors.index.json", {"weight_map": {"a": "../other.safetensors"}}, "of its own folder"),
        ("model.safetensors.index.json", {"weight_map": {"a": "pytorch_model.bin"}}, "safetensors files"),
    ],
)
def test_a_model_that_cannot_be_run_is_refused_with_the_cause(file, content, said, tmp_path):
    (write_model(tmp_path, words=10, shards=2) / file).write_text(json.dumps(content))
    with pytest.raises(VolitionError, match=said):
        load_transformer(tmp_path)
