"""The pictures of the methods in a comparison, each fitted to all of one person's recordings."""

from functools import partial
from pathlib import Path

from PyQt5.QtCore import QRectF, Qt
from PyQt5.QtGui import QImage, QPainter
from PyQt5.QtWidgets import QScrollArea, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import ask_where_to_save
from volition.app.console.flag_names import in_console_terms
from volition.app.console.job import Job
from volition.app.console.views.run_panel import Canvas
from volition.basics.errors import VolitionError
from volition.calibration.pictures.picture import MEDIA_TYPES, Picture
from volition.calibration.runs import Progress
from volition.paradigms.kept_comparisons import KeptComparison
from volition.store.home import safe_name

Drawn = list[tuple[Picture, bytes]]  # Each with its PNG.


class ImageView(Canvas):
    """An image, as large as fits."""

    def __init__(self, name: str, image: QImage | None = None) -> None:
        super().__init__(name)
        self.image = image or QImage()

    def draw(self, painter: QPainter, area: QRectF) -> None:
        place = QRectF(self.image.rect())
        place.setSize(place.size().scaled(area.size(), Qt.AspectRatioMode.KeepAspectRatio))
        place.moveCenter(area.center())
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.fillRect(area, Qt.GlobalColor.white)
        painter.drawImage(place, self.image)


class _FullWidthView(ImageView):
    """As high as its image is at the full width, for a scroll area."""

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return width * self.image.height() // max(1, self.image.width())


class ModelPictures(QWidget):
    """Nothing is fitted until ``fit`` is called, and then only the method and the person that are chosen."""

    def __init__(self, compared: KeptComparison) -> None:
        super().__init__()
        self._compared = compared
        self._drawn: dict[tuple[str, str], Drawn] = {}
        self._job: Job | None = None
        self.method = theme.choices((compared.title(each), each) for each in compared.methods)
        self.person = theme.choices((each, each) for each in compared.people)
        self.picture, self.view, self.caption = theme.choices([]), _FullWidthView("The picture"), theme.label()
        for box, name in ((self.method, "Method"), (self.person, "Person"), (self.picture, "Picture")):
            box.setAccessibleName(name)
        self.save = {kind: theme.button(f"{kind.upper()}…", partial(self._save, kind)) for kind in MEDIA_TYPES}
        choosing = theme.row(self.method, self.person, self.picture, stretch=(2, 1, 3))
        saving, scrolling = theme.row(None, theme.label("Save as"), *self.save.values()), QScrollArea()
        scrolling.setWidget(theme.container(theme.column(self.caption, self.view, saving, None)))
        scrolling.setWidgetResizable(True)
        scrolling.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setLayout(theme.column(choosing, scrolling, stretch=(0, 1)))
        self.person.setVisible(len(compared.people) > 1)
        self.method.currentIndexChanged.connect(self.fit)
        self.person.currentIndexChanged.connect(self.fit)
        self.picture.currentIndexChanged.connect(self._show)

    @property
    def _chosen(self) -> tuple[str, str]:
        return self.person.currentData(), self.method.currentData()

    def fit(self) -> None:
        self.cancel()
        if self._chosen in self._drawn:
            self._list()
            return
        self.picture.clear()
        self._show()
        self.caption.setText("Fitting the method to all of this person's recordings…")
        self._job = Job(partial(_draw, self._compared, *self._chosen))
        self._job.done.connect(self._fitted)
        self._job.failed.connect(self._failed)
        self._job.start()

    def cancel(self) -> None:
        if self._job:
            self._job.cancel()

    def _fitted(self, result: tuple[tuple[str, str], Drawn]) -> None:
        chosen, self._drawn[result[0]] = result
        if chosen == self._chosen:
            self._list()

    def _failed(self, error: Exception) -> None:
        if not isinstance(error, VolitionError):
            raise error
        self.caption.setText(in_console_terms(str(error)))

    def _list(self) -> None:
        self.picture.clear()
        for picture, png in self._drawn[self._chosen]:
            self.picture.addItem(picture.title, (picture, png))

    def _show(self) -> None:
        picture, png = self.picture.currentData() or (None, b"")
        self.view.image = QImage.fromData(png)
        self.view.updateGeometry()
        self.view.update()
        self.caption.setText(in_console_terms(picture.caption) if picture else "")
        for button in self.save.values():
            button.setEnabled(picture is not None)

    def _save(self, kind: str) -> None:
        picture: Picture = self.picture.currentData()[0]
        name = Path.home() / f"{safe_name('-'.join(self._chosen).replace('+', '-'))}-{picture.name}.{kind}"
        ask_where_to_save(self, name, partial(picture.save, overwrite=True))  # The dialog asks before replacing.


def _draw(compared: KeptComparison, person: str, method: str, progress: Progress) -> tuple[tuple[str, str], Drawn]:
    return (person, method), [
        (each, each.files(["png"])["png"]) for each in compared.pictures(person, method, progress)
    ]
