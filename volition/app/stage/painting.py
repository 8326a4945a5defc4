"""Drawing any scene, by its own painter."""

from dataclasses import dataclass
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

from PyQt5.QtCore import QPointF, QRectF
from PyQt5.QtGui import QPainter, QRegion

from volition.app.stage import painters
from volition.app.stage.drawing import AMBER, BACKGROUND, Notice, paint_banner, paint_message, paint_notice, part, write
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
    is_halted: bool = False
    is_asking_to_end: bool = False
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
        notice = self._by_scene[type(scene)].opening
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
        if overlay.is_halted:
            paint_message(painter, area, f"{tr(HALTED)}\n{self._how_to_go_on(overlay)}")
        elif overlay.fault:
            paint_message(painter, area, tr("Waiting for the signal.") + "\n" + self._for_carer(overlay.fault))
        elif scene.message:
            paint_message(painter, area, tr(scene.message))
        if banner := self._banner(overlay):
            paint_banner(painter, area, banner)
        simulated = own.simulated if own and self._can_control else Painter.simulated
        simulated = N_("You are steering the simulated person.") if overlay.is_controlled else simulated
        note = self._for_carer(overlay.warning) if overlay.warning else tr(simulated) if self._is_simulated else ""
        box = part(area, 0, 0.964, 1, 0.036)
        if note and (not painter.hasClipping() or painter.clipBoundingRect().intersects(box)):
            # Skipped when only some keys are redrawn, to keep stimulus onset fast.
            painter.fillRect(box, BACKGROUND)
            write(painter, part(box, 0.02, 0, 0.96, 1), note, area.height() / 40, AMBER)

    def _how_to_go_on(self, overlay: Overlay) -> str:
        if overlay.has_keyboard:
            return self._tr("Space goes on. Shift+Esc ends the run.")
        return self._tr("A right click here goes on.")

    def _banner(self, overlay: Overlay) -> str:
        tr = self._tr
        if overlay.sound is Sound.CALL and overlay.has_keyboard:
            return tr("Calling. Your helper answers with Return or a click.")
        if overlay.sound is Sound.CALL:
            return tr("Calling. Your helper answers with a click here.")
        if overlay.sound:
            return tr("The signal is lost. Your helper is being called.")
        if overlay.is_asking_to_end and overlay.has_keyboard:
            return tr("End the run? Shift+Esc ends it.")
        return tr("End the run? Closing the window again ends it.") if overlay.is_asking_to_end else ""

    def _for_carer(self, message: str) -> str:
        """Mark a message as meant for the carer, when the person reads another language.

        Such messages are not translated.
        """
        return message if self._tr is english else self._tr("For your helper:") + " " + message
