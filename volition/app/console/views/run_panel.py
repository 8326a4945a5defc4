"""What the operator watches during a run or a replay: health, evidence and results."""

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QLabel, QScrollArea, QSizePolicy, QWidget

from volition.app.console import theme
from volition.app.console.views.plots import Traces
from volition.app.stage.drawing import part, rounded, write
from volition.app.stage.painting import Painters
from volition.basics.translation import translator
from volition.live.monitor import Monitor
from volition.signals.channels import StreamInfo
from volition.signals.decoding import Decoder, Overview
from volition.signals.scenes import Scene


class Canvas(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumSize(120, 80)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        painter = QPainter(self)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        try:
            self.draw(painter, QRectF(self.rect()))
        finally:
            painter.end()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        raise NotImplementedError


class SceneView(Canvas):
    def __init__(self) -> None:
        super().__init__("What the person sees")
        self._painters = Painters(hints=False)
        self._scene: Scene | None = None
        self._language = "en"

    def show_scene(self, scene: Scene | None, language: str = "en") -> None:
        if language != self._language:
            self._language, self._painters = language, Painters(False, translator(language))
        if scene != self._scene:
            self._scene = scene
            self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if self._scene:
            self._painters.paint(painter, area, self._scene)


class EvidenceView(Canvas):
    """Each key's or class's probability, as a bar and a number."""

    def __init__(self) -> None:
        super().__init__("Evidence")
        self.entries: list[tuple[str, float]] = []
        self._columns = 1
        self.idle: float | None = None

    def show_overview(self, overview: Overview) -> None:
        self.entries, self._columns, self.idle = list(overview.probabilities), overview.columns, overview.idle
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if self.idle is not None:
            bar, area = QRectF(area.left() + 2, area.bottom() - 22, area.width() - 4, 22), area.adjusted(0, 0, 0, -24)
            rounded(painter, bar, QColor("#f0f3f9"))
            rounded(painter, part(bar, 0, 0, self.idle, 1), QColor("#f5d489"))
            write(painter, bar, f"Looking away: {self.idle:.0%}", 14, QColor(theme.INK), bold=self.idle > 0.5)
        rows = max(1, len(self.entries) // self._columns)
        for index, (name, probability) in enumerate(self.entries):
            row, column = divmod(index, self._columns)
            box = part(area, column / self._columns, row / rows, 1 / self._columns, 1 / rows).adjusted(2, 2, -2, -2)
            rounded(painter, box, QColor("#f0f3f9"))
            if probability >= 0.02:
                rounded(painter, part(box, 0, 1 - probability, 1, probability), QColor("#a9c0f7"))
            pixels = min(box.height() / 2.6, box.width() / 3.4)
            pixels = min(pixels, 28)
            above = box.translated(0, -0.6 * pixels) if probability >= 0.02 else box
            write(painter, part(above, 0.04, 0.2, 0.92, 0.6), name, pixels, QColor(theme.INK), bold=probability > 0.3)
            if probability >= 0.02:
                write(painter, box.translated(0, 0.7 * pixels), f"{probability:.0%}", 0.8 * pixels, QColor(theme.INK))


class RunPanel(QWidget):
    """The scene, the EEG traces, the evidence and a row of figures. The widget ``beside`` goes under the evidence."""

    def __init__(self, tiles: tuple[str, ...], beside: QWidget | None = None) -> None:
        super().__init__()
        self.tiles: dict[str, QLabel] = {name: theme.label("–", "heading") for name in tiles}
        self.evidence, self.scene, self.traces = EvidenceView(), SceneView(), Traces()
        self.text = theme.label("", "heading")
        self.text.hide()
        self._evidence_card = theme.card(self.evidence, margin=6)
        self._scene_card, self._traces_card = (
            theme.card(self.text, self.scene, margin=6),
            theme.card(self.traces, margin=6),
        )
        self._left = theme.column(self._scene_card, self._traces_card, stretch=(3, 2))
        self._right = theme.column(self._evidence_card, *([beside] if beside else []), stretch=(3, 2))
        self._side = QScrollArea()  # Where it is too full it scrolls by itself, and leaves the left side as it is.
        self._side.setWidget(side := theme.container(self._right))
        side.setObjectName("body")
        self._side.setWidgetResizable(True)
        self._side.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._side.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self._views, self._beside = theme.row(self._left, self._side, stretch=(1, 1)), beside
        self._embedded: QWidget | None = None
        captions = {name: theme.label(name, "quiet") for name in tiles}
        cards = [theme.card(theme.column(captions[name], value), margin=5) for name, value in self.tiles.items()]
        for each in (*captions.values(), *self.tiles.values()):
            each.setWordWrap(False)
        layout = theme.column(theme.row(*cards, stretch=[1] * len(cards)), self._views, stretch=(0, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def embed(self, stage: QWidget, notices: QWidget) -> None:
        """Give the left side to the person's own window. The rest goes on the right, so that no key ever moves."""
        self._embedded = stage
        self._scene_card.hide()
        self._left.removeWidget(self._traces_card)
        self._left.addWidget(stage, 1)
        self._right.insertWidget(0, notices)
        self._right.addWidget(self._traces_card, 2)

    def release(self) -> None:
        """Undo ``embed``. The caller puts the notices back."""
        if self._embedded:
            self._left.removeWidget(self._embedded)
            self._right.removeWidget(self._traces_card)
            self._left.addWidget(self._traces_card, 2)
        self._embedded = None

    def show_scene(self, scene: Scene | None, language: str = "en") -> None:
        self.text.hide()
        self.scene.show()
        self._scene_card.setVisible(scene is not None and not self._embedded)
        self.scene.show_scene(scene, language)
        self.scene.setAccessibleDescription(scene.caption if scene else "")

    def show_text(self, text: str) -> None:
        """Show text in place of a scene."""
        self._scene_card.show()
        self.scene.hide()
        self.text.show()
        self.text.setText("\n".join(text.splitlines()[-4:])[-300:] or "Listening to the other program…")

    def refresh(self, monitor: Monitor, info: StreamInfo, decoder: Decoder | None, elapsed_s: float) -> None:
        overview = decoder.overview() if decoder else Overview()
        self._evidence_card.setVisible(bool(overview.probabilities))
        self._views.setStretch(0, 2 if self._embedded else 1)
        has_more = self._beside is not None and not self._beside.isHidden()
        self._side.setVisible(bool(overview.probabilities or has_more or self._embedded))
        self.evidence.show_overview(overview)
        self.traces.show_signal(monitor, info)
        self.tiles["Lost samples"].setText(str(monitor.lost_samples))
        self.tiles["Accuracy"].setText(f"{overview.accuracy:.0%}" if overview.right else "–")
        self.tiles["Bits a minute"].setText(f"{overview.bits_per_minute(elapsed_s):.1f}" if overview.right else "–")
