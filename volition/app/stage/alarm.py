"""Sounding a scene's alarm. A painter cannot: a hidden window is not painted, and the console paints a copy."""

import math

from PyQt5.QtWidgets import QApplication

from volition.signals.scenes import Scene

_BEEP_S = 2.0


class Alarm:
    def __init__(self) -> None:
        self._beeped_s = -math.inf

    def follow(self, scene: Scene | None, now_s: float) -> None:
        """Call this often. It beeps every few seconds while the scene has a true ``alarm``."""
        if scene and scene.alarm and now_s - self._beeped_s >= _BEEP_S:
            self._beeped_s = now_s
            QApplication.beep()
