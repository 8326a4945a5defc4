"""Drawing any scene, by its own painter."""

from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from PyQt5.QtCore import QPointF, QRectF
from PyQt5.QtGui import QColor, QPainter, QRegion

from volition.app.stage import painters
from volition.app.stage.drawing import (
    AMBER,
    BACKGROUND,
    GREEN,
    RED,
    SOFT,
    Notice,
    paint_banner,
    paint_message,
    paint_notice,
    paint_stop,
    part,
    write,
)
from volition.app.stage.painter import Painter
from volition.basics.translation import N_, Translate, english
from volition.live.session import HALTED
from volition.signals.scenes import Scene, Sound


@dataclass(frozen=True)
class Overlay:
    """What is shown over any scene."""

    warning: str = ""
    fault: str = ""
    sound: Sound | None = None
    is_controlled: bool = False  # The mouse or the keys have taken over the simulated person.
    gaze: int | None = None  # The key that the mouse makes them look at.
    is_halted: bool = False
    is_asking_to_end: bool = False
    is_answered: bool = False  # The carer has just answered an alarm.
    can_call: bool = False  # The person can call, while the stimuli run.
    minutes_since_speech: int | None = None
    has_keyboard: bool = True  # Otherwise keys go to another window, and only the mouse works here.


class Painters:
    def __init__(
        self, hints: bool = True, tr: Translate = english, is_simulated: bool = False, can_control: bool = False
    ) -> None:
        self._tr, self._is_simulated, self._can_control = tr, is_simulated, can_control
        modules = (import_module(f"{painters.__name__}.{each.name}") for each in iter_modules(painters.__path__))
        self._by_scene: dict[type, Painter[Any]] = {
            kind: painter(hints, tr) for module in modules for kind, painter in module.PAINTERS.items()
        }

    def opening(self, scene: Scene) -> Notice:
        self._by_scene[type(scene)].check(scene)
        notice = self._by_scene[type(scene)].opening_of(scene)
        return Notice(*map(self._tr, (notice.title, notice.body, notice.action)))

    def key_at(self, area: QRectF, scene: Scene, place: QPointF) -> int | None:
        own = self._by_scene.get(type(scene))
        return own.key_at(area, scene, place) if own else None

    def changed(self, area: QRectF, old: Scene, new: Scene) -> QRegion | None:
        own = self._by_scene.get(type(new))
        return own.changed(area, old, new) if own and type(old) is type(new) else None

    def paint(self, painter: QPainter, area: QRectF, scene: Scene, overlay: Overlay | None = None) -> None:
        tr, overlay = self._tr, overlay or Overlay()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        own = self._by_scene.get(type(scene))
        if overlay.is_halted:
            scene = scene.unlit()
        if not (own and own.covers_all):
            painter.fillRect(area, BACKGROUND)
        if isinstance(scene, Notice):
            paint_notice(painter, area, scene)
        elif own:
            own.paint(painter, area, scene)
            if overlay.gaze is not None:
                own.paint_gaze(painter, area, scene, overlay.gaze)
            if overlay.minutes_since_speech is not None:
                own.paint_age(painter, area, scene, self._age(overlay.minutes_since_speech))
        if overlay.is_halted:
            paint_stop(painter, area, *self._stop_texts(overlay))
        elif overlay.fault:
            paint_message(painter, area, tr("Waiting for the signal.") + "\n" + self._for_carer(overlay.fault))
        elif scene.message:
            paint_message(painter, area, tr(scene.message))
        if banner := self._banner(overlay):
            paint_banner(painter, area, *banner)
        simulated = own.simulated if own and self._can_control else Painter.simulated
        simulated = N_("You are steering the simulated person.") if overlay.is_controlled else simulated
        note = self._for_carer(overlay.warning) if overlay.warning else tr(simulated) if self._is_simulated else ""
        box = part(area, 0, 0.964, 1, 0.036)
        if note and (not painter.hasClipping() or painter.clipBoundingRect().intersects(box)):
            # Skipped when only some keys are redrawn, to keep stimulus onset fast.
            painter.fillRect(box, BACKGROUND)
            write(painter, part(box, 0.02, 0, 0.96, 1), note, area.height() / 40, AMBER)

    def _age(self, minutes: int) -> str:
        if minutes >= 60:
            return self._tr("{hours} h ago").format(hours=minutes // 60)
        return self._tr("{minutes} min ago").format(minutes=minutes) if minutes else self._tr("just now")

    def _stop_texts(self, overlay: Overlay) -> tuple[str, str]:
        """What holds while the stimuli are stopped, and the keys that work then."""
        tr = self._tr
        facts = tr(HALTED) + ("\n" + tr("The person cannot call.") if overlay.can_call else "")
        if not overlay.has_keyboard:
            return facts, tr("A right click here goes on.")
        how_to_end = "" if overlay.sound else "\n" + tr("Shift+Esc ends the run.")
        return facts, tr("Space or a right click goes on.") + how_to_end

    def _banner(self, overlay: Overlay) -> tuple[str, QColor] | None:
        """Only an alarm is red."""
        tr = self._tr
        if overlay.sound:
            return self._alarm_text(overlay), RED
        if overlay.is_asking_to_end and overlay.has_keyboard:
            return tr("End the run? Shift+Esc ends it."), SOFT
        if overlay.is_asking_to_end:
            return tr("End the run? Closing the window again ends it."), SOFT
        return (tr("Your helper has answered."), GREEN) if overlay.is_answered else None

    def _alarm_text(self, overlay: Overlay) -> str:
        tr = self._tr
        cause = tr("Calling.") if overlay.sound is Sound.CALL else tr("The signal is lost.")
        if overlay.is_asking_to_end:
            how = tr("Answer with a click here before you end the run.")
        elif overlay.has_keyboard:
            how = tr("Your helper answers with Return or a click.")
        else:
            how = tr("Your helper answers with a click here.")
        return f"{cause} {how}"

    def _for_carer(self, message: str) -> str:
        """Mark a message as meant for the carer, when the person reads another language.

        Such messages are not translated.
        """
        return message if self._tr is english else self._tr("For your helper:") + " " + message
