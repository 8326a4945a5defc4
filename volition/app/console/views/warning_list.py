"""Any number of warnings, in a few lines."""

from PyQt5.QtCore import QSizeF
from PyQt5.QtWidgets import QPlainTextEdit


class WarningList(QPlainTextEdit):
    """It is as high as its text up to ``most_lines``, scrolls beyond that, and is hidden while it is empty."""

    def __init__(self, most_lines: int = 4) -> None:
        super().__init__()
        self._most_lines = most_lines
        self.setObjectName("alert")
        self.setAccessibleName("Warnings")
        self.setReadOnly(True)
        self.setTabChangesFocus(True)
        self.hide()
        if (document := self.document()) and (layout := document.documentLayout()):
            layout.documentSizeChanged.connect(self._fit)

    def show_text(self, text: str) -> None:
        if text != self.toPlainText():  # Setting it again would scroll back to the top.
            self.setPlainText(text)
        self.setVisible(bool(text))

    def _fit(self, size: QSizeF) -> None:
        """The height of a plain text's layout is in lines."""
        shown = max(1, min(round(size.height()), self._most_lines))
        self.setFixedHeight(shown * self.fontMetrics().lineSpacing() + 16)
