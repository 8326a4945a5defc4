"""The cued motor imagery tasks, as sequences of scenes. Whoever shows them keeps the time."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace

import numpy as np

from volition.basics.translation import N_, Translate, translator
from volition.imagery.control import places_of
from volition.imagery.decoder import ImageryDecoder, scored_trials
from volition.imagery.levels import BLOCK_TRIALS
from volition.imagery.rest import SWITCH, is_rest
from volition.imagery.training import ADVICE, TrainingDecoder
from volition.signals.events import Cue
from volition.signals.scenes import Scene, Step

REST_ONLY_S = 60
_FRAME_S = 1 / 20
_ADVICE_S = 8.0
_INSTRUCTIONS = {
    "left": N_("Imagine moving your left hand"),
    "right": N_("Imagine moving your right hand"),
    "hands": N_("Imagine moving both hands"),
    "feet": N_("Imagine moving your feet"),
    "tongue": N_("Imagine moving your tongue"),
    "rest": N_("Relax"),
    SWITCH: N_("Imagine a movement"),
}
# Marked for translation.
_NAMES = (N_("left"), N_("right"), N_("hands"), N_("feet"), N_("tongue"), N_("rest"), N_("go"))


@dataclass(frozen=True)
class ImageryScene(Scene):
    classes: tuple[str, ...]
    places: tuple[tuple[float, float], ...]
    prompt: str = ""
    status: str = ""
    cross: bool = False
    cue: int | None = None
    probabilities: tuple[float, ...] = ()  # Empty while there is no feedback.
    decision: int | None = None
    cursor: tuple[float, float] | None = None
    reached: int | None = None
    colours: str = "dark"
    text_size: float = 1.0
    activity: float | None = None  # From rest (0) to imagery (1), if the model has learnt rest.
    is_switch: bool = False  # One target and one command stand for all the classes.

    @property
    def caption(self) -> str:
        return self.prompt


Steps = Iterator[Step[ImageryScene]]


class ImageryTask:
    """``hold`` gives the reason why the next trial must wait, if there is one."""

    def __init__(
        self,
        classes: Sequence[str],
        trial_s: float,
        rest_s: float,
        hold: Callable[[], str | None],
        seed: int | None,
        language: str = "en",
        colours: str = "dark",
        text_size: float = 1.0,
    ) -> None:
        self._tr = translator(language)
        self._scene = empty_scene(classes, colours, text_size)
        self._trial_s, self._rest_s, self._hold = trial_s, rest_s, hold
        self._rng = np.random.default_rng(seed)
        self._cues = self._balanced_cues(len(classes))

    def calibrate(
        self,
        trials: int,
        enough: Callable[[], Future[bool]] | None = None,
        feedback_decoder: Callable[[], ImageryDecoder | None] = lambda: None,
    ) -> Steps:
        """The Graz protocol: a fixation cross, a cue while the person imagines, then a rest of random length.

        After each balanced block of trials, ``enough`` says whether calibration can stop. ``feedback_decoder`` gives
        the decoder that moves the cursor, or ``None`` for a trial without feedback.
        """
        for number in range(1, trials + 1):
            scene = replace(self._scene, status=self._tr("{number} of {total}").format(number=number, total=trials))
            yield from self._wait(scene)
            cue = next(self._cues)
            yield Step(replace(scene, prompt=self._tr("Get ready"), cross=True), self._rest_s / 2)
            yield from self._imagine(replace(scene, prompt=self._instruction(cue), cue=cue), cue, feedback_decoder())
            yield Step(scene := replace(scene, prompt=self._tr("Relax")), self._rest_s * self._rng.uniform(0.4, 0.6))
            if enough and number < trials and number % (2 * len(scene.classes)) == 0:
                answer = enough()
                while not answer.done():
                    yield Step(scene, _FRAME_S)
                if answer.result():
                    return
        if not trials:
            yield from self.rest(REST_ONLY_S)

    def rest(self, seconds: float) -> Steps:
        for left_s in range(round(seconds), 0, -1):
            yield from self._wait(self._scene)
            yield Step(
                replace(self._scene, prompt=self._tr("Relax, with your eyes open"), status=str(left_s), cross=True), 1
            )

    def steer(self, decoder: ImageryDecoder) -> Steps:
        """The cursor task: cued trials in which the person moves the cursor to a target, and hits are counted."""
        staircase = decoder.staircase if isinstance(decoder, TrainingDecoder) else None
        cues = (cue for cue in self._cues if not (decoder.settings.switch and is_rest(self._scene.classes[cue])))
        while not decoder.done:
            blocks, into_block = divmod(len(decoder.trials), BLOCK_TRIALS)
            if staircase and not into_block:
                level = self._tr("Level {level}").format(level=staircase.level)
                yield Step(replace(self._scene, prompt=level, message=ADVICE[blocks % len(ADVICE)]), _ADVICE_S)
            yield from self._wait(self._scene)
            yield from self._feedback(decoder, self._rest_s * 0.7, self._tr("Relax"))
            cue, before = next(cues), len(decoder.trials)
            first = with_feedback(self._scene, decoder, self._instruction(cue))
            decoder.cue_s = np.inf
            yield Step(replace(first, cue=cue), _FRAME_S, self._cue(cue))
            while len(decoder.trials) == before:
                (x, y), reached = decoder.cursor()
                scene = with_feedback(self._scene, decoder, self._instruction(cue))
                yield Step(
                    replace(scene, cue=cue, cursor=(x, y), reached=reached, message=self._hold() or ""), _FRAME_S
                )
            trial = decoder.trials[-1]
            reached = None if trial.reached is None else self._scene.classes.index(trial.reached)
            scene = with_feedback(self._scene, decoder, self._tr("Hit!") if reached == cue else self._tr("Missed"))
            cursor = (0.0, 0.0) if reached is None else self._scene.places[reached]
            yield Step(replace(scene, cue=cue, cursor=cursor, reached=reached), self._rest_s * 0.3)

    def free(self, decoder: ImageryDecoder) -> Steps:
        """Asynchronous (self-paced) control: feedback with no cues, for driving another program or device."""
        while True:
            scene = with_feedback(self._scene, decoder, "")
            prompt = self._tr(decoder.command(decoder.latest) or "rest").capitalize()
            yield Step(replace(scene, prompt=prompt, status="", cursor=None, message=self._hold() or ""), _FRAME_S)

    def _balanced_cues(self, class_count: int) -> Iterator[int]:
        """Block randomisation: each block holds every class twice."""
        while True:
            for cue in self._rng.permutation(2 * class_count) % class_count:
                yield int(cue)

    def _imagine(self, scene: ImageryScene, cue: int, decoder: ImageryDecoder | None) -> Steps:
        if decoder is None:
            yield Step(replace(scene, cross=True), self._trial_s, self._cue(cue))
            return
        decoder.cue_s = np.inf
        for frame in range(round(self._trial_s / _FRAME_S)):
            (x, y), reached = decoder.cursor()
            shown = replace(with_feedback(scene, decoder, scene.prompt), status=scene.status, cursor=(x, y))
            yield Step(replace(shown, reached=reached), _FRAME_S, () if frame else self._cue(cue))

    def _feedback(self, decoder: ImageryDecoder, seconds: float, prompt: str) -> Steps:
        for _ in range(round(seconds / _FRAME_S)):
            yield Step(with_feedback(self._scene, decoder, prompt), _FRAME_S)

    def _wait(self, scene: ImageryScene) -> Steps:
        while reason := self._hold():
            yield Step(replace(scene, message=reason), _FRAME_S)

    def _cue(self, cue: int) -> tuple[Cue]:
        return (Cue(0, self._scene.classes[cue], self._trial_s),)

    def _instruction(self, cue: int) -> str:
        return instruction(self._scene.classes[cue], self._tr)


def empty_scene(classes: Sequence[str], colours: str = "dark", text_size: float = 1.0) -> ImageryScene:
    places = tuple((x, y) for x, y in places_of(classes).tolist())
    return ImageryScene(tuple(classes), places, colours=colours, text_size=text_size)


def instruction(name: str, tr: Translate) -> str:
    return tr(_INSTRUCTIONS[name]) if name in _INSTRUCTIONS else tr("Imagine: {name}").format(name=name)


def with_feedback(scene: ImageryScene, decoder: ImageryDecoder, prompt: str) -> ImageryScene:
    control, class_count = decoder.latest, len(scene.classes)
    return replace(
        scene,
        prompt=prompt,
        status=f"✓ {decoder.hits} / {len(scored_trials(decoder.trials.copy()))}",
        probabilities=tuple(control.probabilities) if control else (1 / class_count,) * class_count,
        decision=control.decision if control else None,
        activity=control.activity if control else None,
        is_switch=decoder.settings.switch,
        cursor=(0.0, 0.0),
    )
