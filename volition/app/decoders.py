"""From a model to the decoder of its paradigm."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from typing import Any, Protocol, TypeVar

import numpy as np

from volition.calibration.model import Model
from volition.signals.channels import Chunk, StreamInfo, choose_channels
from volition.signals.engine import Engine
from volition.signals.errors import VolitionError
from volition.signals.events import Event
from volition.speller.decoder import SpellerDecoder, SpellerSettings
from volition.speller.parameters import SpellerParameters

Settings = TypeVar("Settings")


class Decoder(Protocol):
    engine: Engine

    @property
    def done(self) -> bool: ...

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> list[dict[str, Any]]:
        """Return the decisions that this input completes."""

    def finish(self) -> list[dict[str, Any]]: ...

    def summary(self) -> dict[str, Any]: ...

    def warnings(self) -> list[str]: ...


def require_paradigm(model: Model, paradigm: str) -> None:
    if model.paradigm != paradigm:
        raise VolitionError(
            f"This model is for the {model.paradigm} paradigm, not {paradigm}. "
            f"Make one with `volition calibrate --paradigm {paradigm}`."
        )


def fit_source(info: StreamInfo, model: Model) -> StreamInfo:
    """Give a source the channel names that were given at calibration, if it lacks the model's."""
    try:
        info.rows(model.frontend.channels)
    except VolitionError:
        unlabelled = all(name.removeprefix("Ch").isdigit() for name in info.eeg_names)
        if unlabelled and isinstance(choice := model.options.get("channels"), str):
            info = choose_channels(info, choice)
    model.frontend.check(info)
    return info


def speller_decoder(model: Model, info: StreamInfo, settings: Mapping[str, Any]) -> SpellerDecoder:
    try:
        parameters = SpellerParameters.from_arrays(model.arrays)
        parameters.scorer(parameters.features(np.zeros((len(model.frontend.channels), 256))))
    except (KeyError, ValueError, TypeError, IndexError) as error:
        raise VolitionError("The model is damaged: its arrays do not fit together. Calibrate again.") from error
    return SpellerDecoder(info, model.frontend, parameters, _known(SpellerSettings, settings))


DECODERS = {"speller": speller_decoder}


def make_decoder(model: Model, info: StreamInfo, settings: Mapping[str, Any]) -> Decoder:
    if model.paradigm not in DECODERS:
        raise VolitionError(f"This model is for the unknown paradigm {model.paradigm!r}. Upgrade Volition.")
    return DECODERS[model.paradigm](model, info, settings)


def _known(kind: type[Settings], values: Mapping[str, Any]) -> Settings:
    names = {field.name for field in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: value for name, value in values.items() if name in names and value is not None})
