"""The console's list of what the person has said."""

from PyQt5.QtWidgets import QVBoxLayout, QWidget

from volition.app.console.views.history import HistoryView
from volition.store.drafts import HistoryEntry

LONG = "and so on " * 35
DAY = [HistoryEntry("2026-01-01T09:30:00", "", text) for text in ["Good morning to all of you"] * 30]


def test_it_opens_on_the_newest_entry_and_follows_it_unless_scrolled_back(qtbot):
    view, window = HistoryView(), QWidget()
    qtbot.addWidget(window)
    QVBoxLayout(window).addWidget(view.table)
    bar = view.table.verticalScrollBar()
    view.show(DAY)
    window.resize(500, 200)
    window.show()
    qtbot.waitUntil(lambda: bar.value() == bar.maximum() > 20)
    view.show(DAY * 2)
    qtbot.waitUntil(lambda: bar.value() == bar.maximum() > 50)
    bar.setValue(5)
    view.show(DAY * 3)
    qtbot.waitUntil(lambda: bar.maximum() > 80)
    assert bar.value() == 5


def test_a_long_sentence_is_wrapped_whole_with_its_remark(qtbot):
    view = HistoryView()
    qtbot.addWidget(view.table)
    view.table.resize(900, 400)
    view.show([HistoryEntry("", "", LONG, is_withdrawn=True)])
    assert view.table.item(0, 1).text() == f"{LONG} [taken back]"
    qtbot.waitUntil(lambda: view.table.columnWidth(1) > 700)
    height = view.table.rowHeight(0)
    view.table.resize(300, 400)
    qtbot.waitUntil(lambda: view.table.rowHeight(0) > height)
