"""All that the rest of Volition knows of a paradigm."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

from volition.basics.errors import VolitionError
from volition.basics.translation import language_code
from volition.basics.values import from_plain, stored_keys
from volition.calibration.fitter import Fitter
from volition.calibration.runs import Run
from volition.evaluation.comparison import Comparison
from volition.live.player import SceneBuilder
from volition.live.rig import Rig
from volition.live.session import PreparedRun
from volition.paradigms.decoders import Overrides
from volition.signals.arrays import Array
from volition.signals.decoding import Decision, Decoder, Result
from volition.signals.events import Event
from volition.signals.scenes import Scene
from volition.store.models import Model
from volition.store.profiles import Profile

_PERSONAL = ("language", "colours", "text_size")  # Chosen once, for every paradigm that has the option.


@dataclass(frozen=True)
class Choice:
    name: str
    label: str
    entries: tuple[tuple[str, str | float | None], ...]  # What is shown, and its value.
    file: tuple[str, str] | None = None  # An entry that asks for a file, and the kinds of file.


@dataclass(frozen=True)
class Switch:
    name: str
    label: str


@dataclass(frozen=True)
class Text:
    name: str
    label: str
    hint: str


Control = Choice | Switch | Text


@dataclass(frozen=True, kw_only=True)
class RunOptions:
    """The choices for a live run. Each paradigm adds its own."""

    publish: str | None = None
    language: str | None = None
    stimulation: str | None = None  # For a paradigm that has several.

    @property
    def code(self) -> str:
        """Of the language that the person reads."""
        return language_code(self.language or "en")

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
    """The calibration would take too long to watch, so it runs in simulated time."""

    calibration: Options
    use: Options
    duration_s: float | None = None


@dataclass(frozen=True)
class Accessibility(Generic[Options]):
    """What can be set to suit a person's eyes and pace, for calibration and use alike."""

    controls: tuple[Control, ...]
    previews: Callable[[Options, Profile, Model | None], dict[str, Scene]]  # By name.
    mismatch: Callable[[Options, Model], str | None]  # Why the model no longer fits.


@dataclass(frozen=True)
class Uncalibrated(Generic[Options, Own]):
    """Use with no model. ``self_labelled`` gives a decoded run with the labels that the decoder is sure of, if any."""

    begin: Callable[[Rig, Options], PreparedRun]
    replay_decoder: Callable[[Run, Overrides], Own]
    trade_off: str
    self_labelled: Callable[[Own, Callable[[], Run]], Run | None]
    infers_labels: bool = True  # Otherwise they are the cues that the person was given.


@dataclass(frozen=True)
class Recorded(Generic[Own]):
    """How to read a run's own decisions from its recording, without deciding again."""

    decision: type[Decision]
    result: Callable[[Run, Own], Result]  # The decoder has decoded the run, and gives what the recording lacks.
    scene_builder: Callable[[Run], SceneBuilder] | None = None  # For a paradigm whose scenes show its decisions.


@dataclass(frozen=True, kw_only=True)
class Variant:
    """One of a paradigm's kinds of stimulation. ``table.py`` puts their shared fields in the paradigm's place."""

    stimulation: str
    title: str
    suits: str  # Whom.
    instructions: str
    stimulus: type[Event]
    fitter: Fitter
    comparison: Comparison | None
    starts_uncalibrated: bool = False


@dataclass(frozen=True, kw_only=True)
class Paradigm(Generic[Options, Own]):
    name: str
    place: int  # In lists. The first is the default.
    stimulus: type[Event]  # What its recordings are known by.
    stimulation: str | None = None
    variants: tuple[Variant, ...] = ()  # The first is the usual one.
    decodes_any_run: bool = False
    options: type[Options]
    fitter: Fitter
    begin_calibration: Callable[[Rig, Options], PreparedRun]
    begin_use: Callable[[Rig, Model, Options], PreparedRun]
    replay_decoder: Callable[[Model, Run, Overrides], Own]
    scene_builder: Callable[[Run, Own | None], SceneBuilder]
    recorded: Recorded[Own]
    demo: Callable[[Options], Demo[Options]]
    comparison: Comparison | None = None
    uncalibrated: Uncalibrated[Options, Own] | None = None
    learnt_arrays: Callable[[Model, Own], dict[str, Array] | None] = lambda model, decoder: None  # After --learn.
    cautions: Callable[[Model, Options], list[str]] = lambda model, options: model.findings.cautions

    # For the console.
    summary: Callable[[Run], str] = lambda run: ""  # Of what a recording's run decided.
    goal: str
    doing: str
    instructions: str
    calibration_controls: tuple[Control, ...] = ()
    use_controls: tuple[Control, ...] = ()
    accessibility: Accessibility[Options] | None = None

    def without_calibration(self) -> Uncalibrated[Options, Own]:
        if self.uncalibrated is None:
            what = f"{self.stimulation} stimulation" if self.stimulation else f"{self.name} paradigm"
            raise VolitionError(f"The {what} cannot start without a model. Leave --no-calibration out.")
        return self.uncalibrated

    def only_own(self, offered: Sequence[RunOptions]) -> Options:
        """This paradigm's options, with any language, colours and text size that were set in another's."""
        own = self.own(offered)
        for other in offered:
            shared = [name for name in _PERSONAL if hasattr(own, name) and getattr(other, name, None) is not None]
            own = replace(own, **{name: getattr(other, name) for name in shared})
        return own

    def chosen_in(self, profile: Profile, given: Options) -> Options:
        """The ``given`` options, with those that the profile keeps."""
        first = {"layout": profile.layout or None, "learn_words": profile.learn_words}
        personal = {name: each[name] for each in profile.choices.values() for name in _PERSONAL if name in each}
        kept = {**first, **personal, **profile.choices.get(self.name, {}), "language": profile.language}
        try:
            chosen = from_plain(self.options, kept)
        except ValueError as error:
            raise VolitionError(
                f"The choices in {profile.name}'s profile.json are damaged ({error}). Correct them."
            ) from error
        names = [name for name, key in stored_keys(chosen).items() if key in kept]
        return replace(given, **{name: getattr(chosen, name) for name in names})

    def own(self, offered: Iterable[RunOptions]) -> Options:
        """This paradigm's options among several, or else its defaults."""
        return next((each for each in offered if isinstance(each, self.options)), None) or self.options()
