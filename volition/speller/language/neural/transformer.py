"""The forward pass of GPT-2 (Radford et al. 2019), and of Llama (Touvron et al. 2023) and its relative Qwen.

Arrays are 32-bit, with a row for each token. The caller keeps the keys and values of earlier tokens, and so does the
attending: ``attend`` takes a layer's number and its queries, keys and values, each as tokens x heads x width.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy.special import expit

from volition.signals.arrays import Array
from volition.speller.language.neural.weights import CONFIG, Config, read_config, read_weights

Attend = Callable[[int, Array, Array, Array], Array]

_FEW_ROWS = 5
_BLOCK_BYTES = 2**18


class Transformer(ABC):
    def __init__(self, weights: dict[str, Array], embedding: str, longest: int) -> None:
        self._weights, self._embedding = weights, weights[embedding]
        self.longest = longest  # The most tokens that a text may have.

    @property
    def vocabulary_size(self) -> int:
        return len(self._embedding)

    @abstractmethod
    def states(self, tokens: Array, positions: Array, attend: Attend) -> Array:
        """The last layer's output."""

    def next_token_probabilities(self, states: Array) -> Array:
        return softmax(_product(states, self._weights.get("lm_head.weight", self._embedding)))

    def _linear(self, x: Array, name: str) -> Array:
        return _product(x, self._weights[f"{name}.weight"]) + self._weights.get(f"{name}.bias", 0)


class Gpt2(Transformer):
    def __init__(self, config: Config, weights: dict[str, Array]) -> None:
        super().__init__(weights, "wte.weight", config.n_positions)
        self._config = config
        for name, values in weights.items():
            if name.startswith("h.") and values.ndim == 2:  # GPT-2 stores these as inputs x outputs.
                weights[name] = np.ascontiguousarray(values.T)

    def states(self, tokens: Array, positions: Array, attend: Attend) -> Array:
        x = self._embedding[tokens] + self._weights["wpe.weight"][positions]
        for layer in range(self._config.n_layer):
            joined = self._linear(self._normalised(x, f"h.{layer}.ln_1"), f"h.{layer}.attn.c_attn")
            queries, keys, values = joined.reshape(len(x), 3, self._config.n_head, -1).swapaxes(0, 1)
            x = x + self._linear(attend(layer, queries, keys, values), f"h.{layer}.attn.c_proj")
            wide = self._linear(self._normalised(x, f"h.{layer}.ln_2"), f"h.{layer}.mlp.c_fc")
            gelu = 0.5 * wide * (1 + np.tanh(0.7978845608 * wide * (1 + 0.044715 * wide * wide)))
            x = x + self._linear(gelu, f"h.{layer}.mlp.c_proj")
        return self._normalised(x, "ln_f")

    def _normalised(self, x: Array, name: str) -> Array:
        unit = _unit_rms(x - x.mean(-1, keepdims=True), self._config.layer_norm_epsilon)
        return unit * self._weights[f"{name}.weight"] + self._weights[f"{name}.bias"]


class Llama(Transformer):
    """Qwen 2 adds biases, and Qwen 3 normalises the queries and keys."""

    def __init__(self, config: Config, weights: dict[str, Array]) -> None:
        super().__init__(weights, "embed_tokens.weight", config.max_position_embeddings)
        self._config = config
        self._width = len(weights["layers.0.self_attn.q_proj.weight"]) // config.num_attention_heads
        self._turns = (config.rope.rope_theta or config.rope_theta) ** -(np.arange(0, self._width, 2) / self._width)

    def states(self, tokens: Array, positions: Array, attend: Attend) -> Array:
        x, angles = self._embedding[tokens], positions[:, None, None] * self._turns
        cos, sin = np.cos(angles).astype(np.float32), np.sin(angles).astype(np.float32)
        for layer in range(self._config.num_hidden_layers):
            name = f"layers.{layer}"
            normal = self._normalised(x, f"{name}.input_layernorm")
            queries, keys, values = (self._heads(normal, f"{name}.self_attn.{part}") for part in "qkv")
            attended = attend(layer, _rotated(queries, cos, sin), _rotated(keys, cos, sin), values)
            x = x + self._linear(attended, f"{name}.self_attn.o_proj")
            normal = self._normalised(x, f"{name}.post_attention_layernorm")
            gate, wide = (self._linear(normal, f"{name}.mlp.{part}_proj") for part in ("gate", "up"))
            x = x + self._linear(gate * expit(gate) * wide, f"{name}.mlp.down_proj")
        return self._normalised(x, "norm")

    def _heads(self, x: Array, name: str) -> Array:
        heads = self._linear(x, f"{name}_proj").reshape(len(x), -1, self._width)
        return self._normalised(heads, f"{name}_norm") if f"{name}_norm.weight" in self._weights else heads

    def _normalised(self, x: Array, name: str) -> Array:
        return _unit_rms(x, self._config.rms_norm_eps) * self._weights[f"{name}.weight"]


def load_transformer(folder: Path) -> Transformer:
    config = read_config(folder / CONFIG, str(folder))
    return (Gpt2 if config.model_type == "gpt2" else Llama)(config, read_weights(folder))


def softmax(scores: Array) -> Array:
    # The floor keeps the results clear of subnormal numbers, which are very slow.
    powers = np.exp(np.maximum(scores - scores.max(-1, keepdims=True), -60))
    return powers / powers.sum(-1, keepdims=True)


def _product(x: Array, weights: Array) -> Array:
    """x · weightsᵀ.

    For a matrix product BLAS first copies the weights, which for a few rows takes longer than the arithmetic. So those
    go one by one, over a block of weights that stays in the processor's cache meanwhile.
    """
    if not 1 < len(x) <= _FEW_ROWS:
        return (weights @ x.T).T
    step, columns = max(1, _BLOCK_BYTES // weights[0].nbytes), np.ascontiguousarray(x)[:, :, None]
    return np.concatenate([weights[at : at + step] @ columns for at in range(0, len(weights), step)], axis=1)[:, :, 0]


def _unit_rms(x: Array, epsilon: float) -> Array:
    return x / np.sqrt((x * x).mean(-1, keepdims=True) + epsilon)


def _rotated(heads: Array, cos: Array, sin: Array) -> Array:
    """Rotary position embedding."""
    first, second = np.split(heads, 2, axis=-1)
    return np.concatenate([first * cos - second * sin, second * cos + first * sin], axis=-1)
