"""Reading a model's folder. Only JSON and safetensors are read, so nothing in the folder is ever run."""

import json
from dataclasses import dataclass, field
from pathlib import Path

import msgspec
import numpy as np

from volition.basics.errors import VolitionError
from volition.basics.memory import free_bytes
from volition.signals.arrays import Array

CONFIG, TOKENIZER = "config.json", "tokenizer.json"
WEIGHTS, WEIGHT_INDEX = "model.safetensors", "model.safetensors.index.json"

_FAMILIES = ("gpt2", "llama", "qwen2", "qwen3")
_FLOATS = {"F32": "<f4", "F16": "<f2"}
_MEMORY_PER_BYTE = 3  # The file, and beside it 32 bits for each 16.


@dataclass(frozen=True)
class _Rope:
    rope_type: str = "default"
    type: str = "default"
    rope_theta: float | None = None


@dataclass(frozen=True)
class Config:
    """What is needed of ``config.json``, under its names there. The first group is GPT-2's, and the second Llama's."""

    model_type: str = ""

    n_layer: int = 12
    n_head: int = 12
    n_positions: int = 1024
    layer_norm_epsilon: float = 1e-5
    activation_function: str = "gelu_new"
    scale_attn_weights: bool = True
    scale_attn_by_inverse_layer_idx: bool = False

    num_hidden_layers: int = 32
    num_attention_heads: int = 32
    max_position_embeddings: int = 2048
    rms_norm_eps: float = 1e-6
    hidden_act: str = "silu"
    rope_theta: float = 10_000.0
    rope_scaling: _Rope | None = None
    rope_parameters: _Rope | None = None
    use_sliding_window: bool = False

    @property
    def rope(self) -> _Rope:
        return self.rope_parameters or self.rope_scaling or _Rope()

    @property
    def is_usual(self) -> bool:
        """Whether it uses none of its family's variants."""
        has_usual_attention = self.scale_attn_weights and not self.scale_attn_by_inverse_layer_idx
        has_usual_positions = self.rope.rope_type == self.rope.type == "default" and not self.use_sliding_window
        has_usual_activation = (
            self.activation_function in ("gelu_new", "gelu_pytorch_tanh") and self.hidden_act == "silu"
        )
        return has_usual_attention and has_usual_positions and has_usual_activation


@dataclass(frozen=True)
class _Index:
    weight_map: dict[str, str] = field(default_factory=dict)


def read_config(path: Path, name: str) -> Config:
    """Raises ``VolitionError`` unless it is of a model that can be run."""
    try:
        config = msgspec.convert(json.loads(path.read_bytes()), Config)
    except (OSError, ValueError, RecursionError, msgspec.ValidationError) as error:
        raise VolitionError(f"The {CONFIG} of the language model {name} cannot be read ({error}).") from error
    if config.model_type not in _FAMILIES:
        raise VolitionError(
            f"The language model {name} is of the kind {config.model_type!r}, which Volition cannot run. "
            f"Choose one of these kinds: {', '.join(_FAMILIES)}."
        )
    if not config.is_usual:
        raise VolitionError(
            f"The language model {name} is a variant of {config.model_type}, with another activation, attention or "
            "scaling of positions, which Volition cannot run. Choose another model."
        )
    return config


def shard_names(index: Path) -> list[str]:
    try:
        names = sorted(set(msgspec.json.decode(index.read_bytes(), type=_Index).weight_map.values()))
    except (OSError, msgspec.DecodeError) as error:
        raise VolitionError(f"{index} cannot be read ({error}).") from error
    if not names or not all(name.endswith(".safetensors") and Path(name).name == name for name in names):
        raise VolitionError(f"{index} does not list safetensors files of its own folder.")
    return names


def weight_files(folder: Path) -> list[Path]:
    if (folder / WEIGHTS).is_file() or not (folder / WEIGHT_INDEX).is_file():
        return [folder / WEIGHTS]
    return [folder / name for name in shard_names(folder / WEIGHT_INDEX)]


def read_weights(folder: Path) -> dict[str, Array]:
    """As 32-bit floats, by their names without the prefix that only some files give them."""
    from safetensors import SafetensorError, deserialize

    files, weights = weight_files(folder), {}
    if (needed := _MEMORY_PER_BYTE * sum(path.stat().st_size for path in files)) > free_bytes():
        raise VolitionError(f"The language model needs {needed / 1e9:.1f} GB of free memory. Choose a smaller one.")
    for path in files:
        try:
            tensors = deserialize(path.read_bytes())
        except SafetensorError as error:
            raise VolitionError(f"{path} is damaged ({error}). Delete it, and fetch the model again.") from error
        while tensors:
            name, tensor = tensors.pop()
            if not name.endswith((".attn.bias", ".attn.masked_bias")):  # GPT-2's masks, which are no weights.
                values = _as_floats(tensor["data"], tensor["dtype"], path).reshape(tensor["shape"])
                weights[name.removeprefix("transformer.").removeprefix("model.")] = values
    return weights


def _as_floats(data: bytes, kind: str, path: Path) -> Array:
    if kind == "BF16":  # The upper half of a 32-bit float.
        return (np.frombuffer(data, "<u2").astype(np.uint32) << 16).view(np.float32)
    if kind not in _FLOATS:
        raise VolitionError(f"{path} has weights of the type {kind}. Choose a model that is not quantised.")
    return np.frombuffer(data, _FLOATS[kind]).astype(np.float32, copy=False)
