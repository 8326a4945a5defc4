"""Any number of warnings, in a few lines."""

import math

from PyQt5.QtCore import QSizeF
from PyQt5.QtWidgets import QTextEdit


class WarningList(QTextEdit):
    """Plain text. It grows to ``most_lines``, scrolls beyond that, and is hidden while it is empty."""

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

    def _fit(self, text_size: QSizeF) -> None:
        line = self.fontMetrics().lineSpacing()
        self.setFixedHeight(math.ceil(min(text_size.height(), (self._most_lines + 0.7) * line)) + 4)
