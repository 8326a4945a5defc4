"""Choosing the model that offers words, and downloading it."""

from functools import partial
from pathlib import Path

from PyQt5.QtWidgets import QComboBox

from volition.app.console.dialogs import Form, ask_for_folder, confirm
from volition.app.console.page import Host, select
from volition.app.console.theme import label, line
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.record import PARADIGM
from volition.speller.language.neural import hub

_BY_NAME, _FROM_FOLDER = "Another model, by name…", "A model in a folder…"


class LanguageModelChoice(QComboBox):
    """The profile gets a model only once that is wholly on this computer."""

    def __init__(self, host: Host) -> None:
        super().__init__()
        self._host = host
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.addItem("Built in", None)
        self.addItem(f"Neural, for English ({hub.RECOMMENDED_MB} MB)", hub.RECOMMENDED)
        for asking in (_BY_NAME, _FROM_FOLDER):
            self.addItem(asking, asking)
        self.activated.connect(self._chosen)

    def refresh(self) -> None:
        options = self._host.workspace.options_for(PARADIGM)
        assert isinstance(options, SpellerOptions)
        if (name := options.language_model) and self.findData(name) < 0:
            self.insertItem(2, Path(name).name, name)
        select(self, name)

    def _chosen(self) -> None:
        chosen = self.currentData()
        self.refresh()
        if chosen == _FROM_FOLDER:
            ask_for_folder(self, "The model's folder", self._use)
        elif chosen == _BY_NAME:
            name = line("Such as openai-community/gpt2")
            name.setAccessibleName("Name")
            note = label("Its name on the Hugging Face hub. GPT-2, Llama, SmolLM2 and Qwen models can be run.", "quiet")
            Form(self, "Another model", [name, note], ("&Look it up", lambda: self._use(name.text().strip())))
        else:
            self._use(chosen)

    def _use(self, name: str | None) -> None:
        if name and hub.needs_download(name):
            self._host.work("Looking the model up", lambda _: hub.download_size(name), partial(self._offer, name))
        elif name:
            self._host.work("Checking the model", lambda _: hub.folder_of(name), lambda _: self._keep(name))
        else:
            self._keep(None)

    def _offer(self, name: str, size: int) -> None:
        def download() -> None:
            title = f"Downloading {size / 1e6:.0f} MB"
            self._host.work(title, partial(hub.download, name), lambda _: self._keep(name))

        question = (
            f"Download {name} from the Hugging Face hub? It has {size / 1e6:.0f} MB. "
            "It then runs on this computer, and nothing that is typed is sent anywhere."
        )
        confirm(self, question, ("&Download", download))

    def _keep(self, name: str | None) -> None:
        self._host.workspace.remember(PARADIGM, "language_model", name)
        self.refresh()
