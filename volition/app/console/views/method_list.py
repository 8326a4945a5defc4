"""A paradigm's methods, to be ticked, with what each does and its parameters."""

from collections.abc import Mapping

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QListWidget, QListWidgetItem, QWidget

from volition.app.console import theme
from volition.app.console.dialogs import Form
from volition.app.console.page import form
from volition.calibration.methods import Method, as_text
from volition.store.models import ParameterValue

KEY = Qt.ItemDataRole.UserRole


class MethodList(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._table: Mapping[str, Method[object]] = {}
        self._parameters: dict[str, dict[str, ParameterValue]] = {}
        self.listing, self.summary = QListWidget(), theme.label("", "quiet")
        self.listing.setAccessibleName("Method")
        theme.fit_to_free_space(self.listing)
        self.edit = theme.button("Para&meters…", self._ask_for_parameters)
        layout = theme.column(self.listing, theme.row(self.summary, self.edit, stretch=(1, 0)), stretch=(1, 0))
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        self.listing.currentRowChanged.connect(self._describe)
        self.listing.itemChanged.connect(self.listing.setCurrentItem)

    def offer(self, table: Mapping[str, Method[object]]) -> None:
        """List these methods, with the first ticked."""
        self.listing.clear()
        self._table, self._parameters = table, {key: {} for key in table}
        for number, (key, method) in enumerate(table.items()):
            item = QListWidgetItem(method.title)
            item.setData(KEY, key)
            item.setToolTip(method.summary)
            item.setCheckState(Qt.CheckState.Unchecked if number else Qt.CheckState.Checked)
            self.listing.addItem(item)
        self.listing.setCurrentRow(0)

    def ticked(self) -> dict[str, dict[str, ParameterValue]]:
        """Each ticked method's key, with the parameters that differ from its defaults."""
        return {item.data(KEY): self._parameters[item.data(KEY)] for item in ticked_items(self.listing)}

    def _describe(self) -> None:
        if item := self.listing.currentItem():
            method = self._table[item.data(KEY)]
            self.summary.setText(f"{method.key}: {method.summary}")
            self.edit.setEnabled(bool(method.parameters))

    def _ask_for_parameters(self) -> None:
        item = self.listing.currentItem()
        assert item
        method = self._table[item.data(KEY)]
        fields, layout = {}, form()
        for each in method.parameters:
            fields[each.name] = field = theme.line(str(each.default))
            field.setText(str(self._parameters[method.key].get(each.name, "")))
            field.setAccessibleName(each.name)
            layout.addRow(each.name, field)
            layout.addRow("", theme.label(f"{each.meaning} It takes {each.allowed}.", "quiet"))

        def keep() -> None:
            changed = method.changed({name: field.text() for name, field in fields.items() if field.text().strip()})
            self._parameters[method.key] = changed
            item.setText(f"{method.title}  ({as_text(changed)})" if changed else method.title)
            item.setCheckState(Qt.CheckState.Checked)

        hint = theme.label("An empty field has the default, which is shown in grey.")
        Form(self, f"Parameters of {method.title}", [hint, layout], ("&Set", keep), (640, 0))


def items_of(listing: QListWidget) -> list[QListWidgetItem]:
    return [item for index in range(listing.count()) if (item := listing.item(index))]


def ticked_items(listing: QListWidget) -> list[QListWidgetItem]:
    return [item for item in items_of(listing) if item.checkState() == Qt.CheckState.Checked]
