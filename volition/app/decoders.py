"""From a model to the decoder of its paradigm."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol, TypeVar, get_args, get_origin, get_type_hints

import numpy as np

from volition.basics.errors import VolitionError
from volition.imagery.decoder import ImageryDecoder, ImagerySettings
from volition.imagery.parameters import ImageryParameters
from volition.imagery.scorers import total_scores
from volition.signals.arrays import Floats
from volition.signals.channels import Chunk, StreamInfo
from volition.signals.engine import Engine
from volition.signals.events import Event
from volition.signals.packing import unpack
from volition.signals.tally import Tally
from volition.speller.decoder import SpellerDecoder, SpellerSettings
from volition.speller.parameters import SpellerParameters
from volition.store.models import Model
from volition.store.settings import Settings
from volition.vigilance.decoder import VigilanceDecoder, VigilanceParameters, VigilanceSettings

Kind = TypeVar("Kind")


class Decoder(Protocol):
    engine: Engine

    @property
    def done(self) -> bool: ...

    def feed(self, chunk: Chunk, events: Iterable[Event]) -> list[dict[str, Any]]:
        """Return the decisions that this input completes."""

    def finish(self) -> list[dict[str, Any]]: ...

    def summary(self) -> dict[str, Any]: ...

    def warnings(self) -> list[str]: ...

    def tallies(self) -> list[Tally]: ...

    def uses(self, event: Event) -> bool:
        """Whether such an event can lead to a decision."""

    def trouble(self) -> str | None:
        """What is wrong with the electrodes at this moment."""


def require_paradigm(model: Model, paradigm: str) -> None:
    if model.paradigm != paradigm:
        raise VolitionError(
            f"This model is for the {model.paradigm} paradigm, not {paradigm}. "
            f"Make one with `volition calibrate --paradigm {paradigm}`."
        )


def speller_decoder(model: Model, info: StreamInfo, settings: Mapping[str, Any]) -> SpellerDecoder:
    with _trying(model) as window:
        parameters = SpellerParameters.from_arrays(model.arrays)
        float(parameters.scorer(parameters.features(window)))
        return SpellerDecoder(info, model.frontend, parameters, _known(SpellerSettings, settings))


def imagery_decoder(model: Model, info: StreamInfo, settings: Mapping[str, Any]) -> ImageryDecoder:
    with _trying(model) as window:
        parameters = ImageryParameters.from_arrays(model.arrays, model.options["classes"])
        total_scores(parameters.scorers, window, model.frontend.rate_hz).reshape(len(parameters.classes))
        return ImageryDecoder(info, model.frontend, parameters, _known(ImagerySettings, settings))


def vigilance_decoder(model: Model, info: StreamInfo, settings: Mapping[str, Any]) -> VigilanceDecoder:
    with _trying(model) as window:
        parameters = unpack(VigilanceParameters, model.arrays, "trace")
        parameters(window, model.frontend.rate_hz)
        return VigilanceDecoder(info, model.frontend, parameters, _known(VigilanceSettings, settings))


@contextmanager
def _trying(model: Model) -> Iterator[Floats]:
    """Give a made-up window to score, so that a damaged model fails before a run and not during it."""
    try:
        with np.errstate(over="raise", divide="raise", invalid="raise"):
            yield np.random.default_rng(0).normal(
                size=(len(model.frontend.channels), round(2 * model.frontend.rate_hz))
            )
    except (KeyError, ValueError, TypeError, IndexError, AttributeError, ArithmeticError) as error:
        raise VolitionError("The model is damaged: its arrays do not fit together. Calibrate again.") from error


DECODERS: dict[str, Callable[[Model, StreamInfo, Mapping[str, Any]], Decoder]] = {
    "speller": speller_decoder,
    "imagery": imagery_decoder,
    "vigilance": vigilance_decoder,
}


def make_decoder(model: Model, info: StreamInfo, settings: Mapping[str, Any]) -> Decoder:
    if model.paradigm not in DECODERS:
        raise VolitionError(f"This model is for the unknown paradigm {model.paradigm!r}. Upgrade Volition.")
    return DECODERS[model.paradigm](model, info, settings)


def _known(kind: type[Kind], values: Mapping[str, Any]) -> Kind:
    """The settings that ``kind`` has. They may come from a file, so their types are checked."""
    hints = get_type_hints(kind)
    known = {name: value for name, value in values.items() if name in hints and value is not None}
    for name, value in known.items():
        allowed = tuple(get_origin(each) or each for each in get_args(hints[name]) or [hints[name]])
        if hints[name] is not Any and not (isinstance(value, allowed) or (type(value) is int and float in allowed)):
            raise VolitionError(f"The recording's setting {name} is damaged. Use another copy of it.")
    return kind(**known)


def extra_delay(model: Model, source: str, delay_s: float | None = None) -> float:
    """How much later a source's EEG is than the calibration's was, where ``volition timing`` has measured both."""
    delays_s = Settings.load().delays_s
    now_s = delays_s.get(source) if delay_s is None else delay_s
    then_s = model.options.get("delay_s")
    then_s = delays_s.get(str(model.options.get("source"))) if then_s is None else then_s
    return now_s - then_s if isinstance(now_s, int | float) and isinstance(then_s, int | float) else 0.0
