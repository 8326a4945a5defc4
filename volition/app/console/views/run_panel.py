"""What the operator watches during a run or a replay: health, evidence and results."""

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPaintEvent
from PyQt5.QtWidgets import QLabel, QSizePolicy, QWidget

from volition.app.console import theme
from volition.app.console.views.plots import Traces
from volition.app.stage.drawing import part, rounded, write
from volition.app.stage.painting import Painters
from volition.live.monitor import Monitor
from volition.signals.channels import StreamInfo
from volition.signals.decoding import Decoder, Overview
from volition.signals.scenes import Scene


class Canvas(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setMinimumSize(240, 160)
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

    def show_scene(self, scene: Scene | None) -> None:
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

    def show_overview(self, overview: Overview) -> None:
        if any(chance for _, chance in overview.chances) or len(self.entries) != len(overview.chances):
            self.entries, self._columns = list(overview.chances), overview.columns
        self.update()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        rows = max(1, len(self.entries) // self._columns)
        for index, (name, chance) in enumerate(self.entries):
            row, column = divmod(index, self._columns)
            box = part(area, column / self._columns, row / rows, 1 / self._columns, 1 / rows).adjusted(2, 2, -2, -2)
            rounded(painter, box, QColor("#f0f3f9"))
            if chance >= 0.02:
                rounded(painter, part(box, 0, 1 - chance, 1, chance), QColor("#a9c0f7"))
            pixels = min(box.height() / 3.2, box.width() / 4.2)
            pixels = min(pixels, 28)
            above = box.translated(0, -0.6 * pixels * (chance >= 0.02))
            write(painter, part(above, 0.04, 0.2, 0.92, 0.6), name, pixels, QColor(theme.INK), bold=chance > 0.3)
            if chance >= 0.02:
                write(painter, box.translated(0, 0.7 * pixels), f"{chance:.0%}", 0.8 * pixels, QColor(theme.INK))


class RunPanel(QWidget):
    def __init__(self, tiles: tuple[str, ...]) -> None:
        super().__init__()
        self.tiles: dict[str, QLabel] = {name: theme.label("–", "heading") for name in tiles}
        self.evidence, self.scene, self.traces = EvidenceView(), SceneView(), Traces()
        self._caption = theme.label("", "heading")
        self._evidence_card = theme.card(theme.label("Evidence", "quiet"), self.evidence, stretch=(0, 1), margin=10)
        self._scene_card = theme.card(self._caption, self.scene, stretch=(0, 1), margin=10)
        self._signal_card = theme.card(theme.label("Signal", "quiet"), self.traces, stretch=(0, 1), margin=10)
        cards = [theme.card(theme.label(name, "quiet"), value, margin=10) for name, value in self.tiles.items()]
        views = theme.row(
            theme.column(self._scene_card, self._signal_card, stretch=(5, 4)), self._evidence_card, stretch=(1, 1)
        )
        layout = theme.column(theme.row(*cards, stretch=[1] * len(cards)), views, stretch=(0, 1))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)

    def show_scene(self, scene: Scene | None) -> None:
        self.scene.show_scene(scene)
        self._caption.setText((scene.caption if scene else "") or "On the screen")

    def refresh(self, monitor: Monitor, info: StreamInfo, decoder: Decoder | None, elapsed_s: float) -> None:
        overview = decoder.overview() if decoder else Overview()
        self._evidence_card.setVisible(bool(overview.chances))
        self.evidence.show_overview(overview)
        self.traces.show_signal(monitor, info)
        self.tiles["Lost samples"].setText(str(monitor.lost_samples))
        self.tiles["Accuracy"].setText(f"{overview.accuracy:.0%}" if overview.right else "–")
        self.tiles["Bits a minute"].setText(f"{overview.bits_per_minute(elapsed_s):.1f}" if overview.right else "–")
