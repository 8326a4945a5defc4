"""The colours that a person can choose from."""

from dataclasses import dataclass, field, replace

from PyQt5.QtGui import QColor

from volition.app.stage.drawing import AMBER, BACKGROUND, BRIGHT, DIM, GREEN, PANEL, SOFT


@dataclass(frozen=True)
class Flicker:
    """c-VEP's grey keys. A steady one has the ``mean`` luminance, from 0 to 1, and ``contrast`` is Michelson's."""

    mean: float = 0.15
    contrast: float = 0.5

    def grey(self, phase: int) -> QColor:
        """For a key that is dark (−1), steady (0) or bright (1). Luminance is averaged, and then encoded as sRGB."""
        value = 1.055 * (self.mean * (1 + phase * self.contrast)) ** (1 / 2.4) - 0.055
        return QColor.fromRgbF(value, value, value)


@dataclass(frozen=True)
class Palette:
    """With a ``plate``, a flash lights the whole key and not only its letter."""

    background: QColor
    panel: QColor
    key: QColor
    soft: QColor
    text: QColor
    cue: QColor
    chosen: QColor
    plate: QColor | None = None
    said: QColor = field(default_factory=lambda: QColor("#17356b"))  # Behind the last utterance, which is white.
    flicker: Flicker = Flicker()


PALETTES = {
    "dark": Palette(BACKGROUND, PANEL, DIM, SOFT, BRIGHT, AMBER, GREEN),
    "contrast": Palette(
        QColor("black"),
        QColor("#262626"),
        BRIGHT,
        BRIGHT,
        BRIGHT,
        AMBER,
        GREEN,
        QColor("#ffe600"),
        flicker=Flicker(0.2, 0.9),
    ),
    "light": replace(
        Palette(*map(QColor, ("#f4f2ec", "#dedbd0", "#3a3f4c", "#3a3f4c", "#000", "#9a5b00", "#13794a", "#14203c"))),
        flicker=Flicker(0.45),
    ),
}
