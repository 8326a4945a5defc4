"""The colours that a person can choose from."""

from dataclasses import dataclass, field

from PyQt5.QtGui import QColor

from volition.app.stage.drawing import AMBER, BACKGROUND, BRIGHT, DIM, GREEN, PANEL, SOFT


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


PALETTES = {
    "dark": Palette(BACKGROUND, PANEL, DIM, SOFT, BRIGHT, AMBER, GREEN),
    "contrast": Palette(QColor("black"), QColor("#262626"), BRIGHT, BRIGHT, BRIGHT, AMBER, GREEN, QColor("#ffe600")),
    "light": Palette(
        *map(QColor, ("#f4f2ec", "#dedbd0", "#3a3f4c", "#3a3f4c", "#000", "#9a5b00", "#13794a", "#14203c"))
    ),
}
