"""The look of the operator's windows, and the plain parts that they are built from."""

from collections.abc import Callable, Iterable, Sequence
from html import escape

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QAbstractItemView,
    QBoxLayout,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

INK, QUIET, BLUE, LINE = "#1c2230", "#566078", "#2456d6", "#d5dae5"
STYLE = f"""
QWidget {{ color: {INK}; font-size: 10.5pt }}
QWidget#window, QWidget#body, QDialog {{ background: #f3f5f9 }}
QFrame#card {{ background: white; border: 1px solid {LINE}; border-radius: 8px }}
QLabel#title {{ font-size: 16pt; font-weight: bold }}
QLabel#heading {{ font-size: 12pt; font-weight: bold }}
QLabel#quiet {{ color: {QUIET} }}
QLabel#question {{ color: {BLUE}; font-weight: bold }}
QLabel#alert {{ background: #fff3d6; border: 1px solid #d9a62e; border-radius: 6px; padding: 8px }}
QLabel#urgent {{ background: #c02434; color: white; font-size: 14pt; font-weight: bold; padding: 8px }}
QPushButton {{ background: white; border: 2px solid {LINE}; border-radius: 6px; padding: 5px 12px; outline: none }}
QPushButton:hover {{ background: #e9eefb }}
QPushButton#main {{ background: {BLUE}; border-color: {BLUE}; color: white; font-weight: bold }}
QPushButton:focus, QPushButton#main:focus {{ border-color: #f0a500 }}
QPushButton:disabled, QPushButton#main:disabled {{ background: #e6e9f0; border-color: #e6e9f0; color: #8a93a8 }}
QLineEdit, QPlainTextEdit, QListWidget, QTableWidget {{
    background: white; border: 1px solid {LINE}; border-radius: 6px
}}
QTextEdit#alert {{ background: #fff3d6; border: 1px solid #d9a62e; border-radius: 6px; padding: 0 4px }}
QLineEdit {{ padding: 4px }}
QScrollArea {{ border: none }}
QScrollBar {{ background: #e6e9f0; border: none }}
QScrollBar::handle {{ background: #8a93a8; border-radius: 4px; margin: 2px; min-width: 8px; min-height: 24px }}
QScrollBar::handle:horizontal {{ min-width: 24px; min-height: 8px }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0 }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: none }}
QTabBar::tab {{ padding: 6px 12px }}
QLineEdit:focus, QListWidget:focus, QTableWidget:focus {{ border: 1px solid {BLUE} }}
QComboBox {{ padding: 3px 8px; combobox-popup: 0 }}
QListWidget {{ outline: none }}
QListWidget::item {{ padding: 6px; border: none }}
QListWidget::item:selected, QTableWidget::item:selected {{ background: #dbe4fb; color: {INK} }}
QTableWidget::item {{ padding-right: 8px }}
QHeaderView::section {{ background: white; color: {QUIET}; border: none; padding: 5px }}
QWidget#side {{ background: #161b28 }}
QLabel#brand {{ color: white; font-size: 16pt; font-weight: bold; padding: 6px }}
QLabel#context {{ color: #aab2c4; padding: 6px }}
QListWidget#steps {{ background: transparent; border: 1px solid transparent; color: #dfe4f0 }}
QListWidget#steps:focus {{ border-color: #f0a500 }}
QListWidget#steps::item {{ padding: 7px; border-radius: 6px }}
QListWidget#steps::item:disabled {{ color: #7f89a1 }}
QListWidget#steps::item:selected, QListWidget#steps::item:selected:disabled {{ background: {BLUE}; color: white }}
QProgressBar {{ border: none; background: #e6e9f0; border-radius: 4px; max-height: 8px }}
QProgressBar::chunk {{ background: {BLUE}; border-radius: 4px }}
"""

_MOST_CHOICES_IN_SIGHT = 24

Part = QWidget | QLayout | None  # None adds stretchable empty space.


def label(text: str = "", kind: str = "") -> QLabel:
    """A label of plain text. It is never rich text, because names and typed words are shown in it."""
    made = QLabel(text)
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setObjectName(kind)
    made.setWordWrap(True)
    return made


def restyle(widget: QWidget, kind: str) -> None:
    """Qt reads a widget's name only when it applies the style."""
    widget.setObjectName(kind)
    if style := widget.style():
        style.unpolish(widget)
        style.polish(widget)


def button(text: str, action: Callable[[], object], main: bool = False) -> QPushButton:
    made = QPushButton(text)
    made.setObjectName("main" if main else "")
    made.setAutoDefault(True)

    def clicked() -> None:  # Qt would pass the action an argument.
        action()

    made.clicked.connect(clicked)
    return made


def choices(entries: Iterable[tuple[str, object]]) -> QComboBox:
    made = QComboBox()
    made.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    made.setMinimumContentsLength(8)
    made.setMaxVisibleItems(_MOST_CHOICES_IN_SIGHT)
    if view := made.view():  # The style would leave the scroll bar out, and nothing would tell of further rows.
        view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
    for text, value in entries:
        made.addItem(text, value)
    return made


def _filled(layout: QBoxLayout, parts: Iterable[Part], stretch: Iterable[int]) -> QBoxLayout:
    layout.setSpacing(8)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part)
    for index, share in enumerate(stretch):
        layout.setStretch(index, share)
    return layout


def row(*parts: Part, stretch: Iterable[int] = ()) -> QBoxLayout:
    return _filled(QHBoxLayout(), parts, stretch)


def column(*parts: Part, stretch: Iterable[int] = ()) -> QBoxLayout:
    return _filled(QVBoxLayout(), parts, stretch)


def card(*parts: Part, stretch: Iterable[int] = (), margin: int = 12) -> QFrame:
    frame, inside = QFrame(), column(*parts, stretch=stretch)
    frame.setObjectName("card")
    inside.setContentsMargins(margin, margin, margin, margin)
    frame.setLayout(inside)
    return frame


def table(name: str, titles: Sequence[str]) -> QTableWidget:
    """A read-only table of plain text, selected by rows. The last column takes the remaining width."""
    made = QTableWidget(0, len(titles))
    made.setAccessibleName(name)
    made.setHorizontalHeaderLabels(titles)
    made.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
    made.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
    made.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
    made.setTabKeyNavigation(False)
    made.setShowGrid(False)
    made.setWordWrap(False)
    fit_to_free_space(made)
    across, down = made.horizontalHeader(), made.verticalHeader()
    if across is not None and down is not None:
        across.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        across.setStretchLastSection(True)
        across.setMinimumSectionSize(70)
        across.setHighlightSections(False)
        across.setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        down.setDefaultSectionSize(made.fontMetrics().height() + 14)
        down.hide()
    return made


def fit_to_free_space(view: QWidget) -> None:
    """Let a list take what room there is, rather than make its page scroll."""
    view.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Ignored)
    view.setMinimumHeight(5 * view.fontMetrics().height())


def fill_row(listing: QTableWidget, index: int, cells: Sequence[str], first: int = 0) -> None:
    for place, text in enumerate(cells, first):
        listing.setItem(index, place, item := QTableWidgetItem(text[:300]))
        item.setToolTip(f"<p>{escape(text[:2000])}</p>" if len(text) > 24 else "")


def fill(listing: QTableWidget, rows: Sequence[Sequence[str]]) -> None:
    listing.setRowCount(len(rows))
    for index, cells in enumerate(rows):
        fill_row(listing, index, cells)


def line(hint: str) -> QLineEdit:
    made = QLineEdit()
    made.setPlaceholderText(hint)
    return made


def container(layout: QLayout, margin: int = 0) -> QWidget:
    """A widget that contains ``layout``."""
    layout.setContentsMargins(margin, margin, margin, margin)
    made = QWidget()
    made.setLayout(layout)
    return made
