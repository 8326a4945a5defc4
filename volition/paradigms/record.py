"""All that the rest of Volition knows of a paradigm."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, TypeVar

from volition.basics.errors import VolitionError
from volition.calibration.fitter import Fitter
from volition.calibration.runs import Run
from volition.evaluation.comparison import Comparison
from volition.live.player import Scenery
from volition.live.rig import Rig
from volition.live.session import Live
from volition.paradigms.controls import Control
from volition.paradigms.decoders import Overrides
from volition.signals.decoding import Decoder
from volition.signals.events import Event
from volition.store.models import Model


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The choices for a live run. Each paradigm adds its own."""

    publish: str | None = None

    @property
    def is_self_paced(self) -> bool:
        """Whether the person needs no stimuli."""
        return False

    @property
    def needs_real_time(self) -> bool:
        return self.publish is not None

    @property
    def outputs(self) -> tuple[Path | None, ...]:
        return ()


Options = TypeVar("Options", bound=RunOptions)
Own = TypeVar("Own", bound=Decoder)


@dataclass(frozen=True)
class Demo(Generic[Options]):
    calibration: Options
    use: Options
    duration_s: float | None = None
    hidden_calibration: bool = False  # It would take too long to watch, so it runs in simulated time.


@dataclass(frozen=True)
class Uncalibrated(Generic[Options, Own]):
    """Use with no model. ``self_labelled`` gives a decoded run with the labels that the decoder is sure of, if any."""

    begin: Callable[[Rig, Options], Live]
    replay_decoder: Callable[[Run, Overrides], Own]
    trade_off: str
    self_labelled: Callable[[Own, Callable[[], Run]], Run | None] | None = None


@dataclass(frozen=True, kw_only=True)
class Paradigm(Generic[Options, Own]):
    name: str
    place: int  # In lists. The first is the default.
    stimulus: type[Event]  # What its recordings are known by.
    decodes_any_run: bool = False
    options: type[Options]
    fitter: Fitter
    begin_calibration: Callable[[Rig, Options], Live]
    begin_use: Callable[[Rig, Model, Options], Live]
    replay_decoder: Callable[[Model, Run, Overrides], Own]
    scenery: Callable[[Run, Own | None], Scenery]
    demo: Callable[[Options, bool], Demo[Options]]  # Told whether anybody watches.
    comparison: Comparison | None = None
    uncalibrated: Uncalibrated[Options, Own] | None = None

    # For the console.
    goal: str
    doing: str
    instructions: str
    calibration_controls: tuple[Control, ...] = ()
    use_controls: tuple[Control, ...] = ()

    def without_calibration(self) -> Uncalibrated[Options, Own]:
        if self.uncalibrated is None:
            raise VolitionError(f"The {self.name} paradigm cannot start without a model. Leave --no-calibration out.")
        return self.uncalibrated

    def only_own(self, offered: Sequence[RunOptions]) -> Options:
        """The same, where a choice for another paradigm would be a mistake."""
        for each in offered:
            if not isinstance(each, self.options) and each != type(each)():
                name = next(name for name, value in vars(each).items() if value != getattr(type(each)(), name))
                raise VolitionError(f"The option for {name} is not for the {self.name} paradigm. Leave it out.")
        return self.own(offered)

    def own(self, offered: Iterable[RunOptions]) -> Options:
        """This paradigm's options among several, or else its defaults."""
        return next((each for each in offered if isinstance(each, self.options)), None) or self.options()
