"""Step 1: who is it?"""

from functools import partial

from PyQt5.QtWidgets import QLineEdit, QListWidget

from volition.app.console.dialogs import ask_for_name, confirm
from volition.app.console.page import Host, Page
from volition.app.console.pages.source import describe_source
from volition.app.console.theme import button, card, fit_to_free_space, label, row
from volition.paradigms.running import usable_profile
from volition.store.file_management import discard_person, rename_person
from volition.store.home import Person
from volition.store.profiles import known_people
from volition.store.settings import Settings

_WELCOME = (
    "Source: connect the amplifier. With no cap at hand, the simulator shows everything.",
    "Signal: see that every electrode touches the skin well.",
    "Calibrate: a few minutes in which Volition learns the person's responses. Or start at once.",
    "Use: type by looking at letters, or steer by imagining a movement.",
)
_OLD_NAME = "Files made so far keep the old name inside them. Exports get the new one."
_CAUTION = "Volition is not a medical device. The speller's flashes are unsafe for people with photosensitive epilepsy."


class PersonPage(Page):
    def __init__(self, host: Host) -> None:
        super().__init__(
            host,
            "Who is using Volition?",
            "Each person has their own models, recordings and words, kept on this computer.",
        )
        self._last = label("", "heading")
        self.resume = button("&Continue", self._resume, main=True)
        self._resume_card = card(row(self._last, self.resume, stretch=(1, 0)))
        self.name = QLineEdit()
        self.name.setPlaceholderText("Name")
        self.name.setAccessibleName("The new person's name")
        self.name.setMaxLength(100)
        self.name.returnPressed.connect(self._next)
        self.people = QListWidget()
        self.people.setAccessibleName("People")
        self.people.itemActivated.connect(lambda item: self._choose(item.text()))
        self.next = button("&Next: source", self._next, main=True)
        self.rename, self.remove = button("&Rename…", self._rename), button("Re&move…", self._remove)
        known = row(label("Somebody who has been here before", "heading"), self.rename, self.remove, stretch=(1, 0, 0))
        self._known_card = card(known, self.people)
        fit_to_free_space(self.people)
        self.people.itemClicked.connect(self.name.clear)
        new = card(row(label("Somebody new", "heading"), self.name, stretch=(1, 3)))
        self._welcome = card(label("What happens next", "heading"), *map(label, _WELCOME), label(_CAUTION, "quiet"))
        self.arrange(
            self._resume_card,
            new,
            self._known_card,
            self._welcome,
            None,
            stretch=(0, 0, 100, 0, 1),
            footer=row(None, self.next),
        )

    def enter(self) -> None:
        names = known_people()
        self.people.clear()
        self.people.addItems(names)
        self.people.setCurrentRow(0)
        self._known_card.setVisible(bool(names))
        self._welcome.setVisible(not names)
        self._resume_card.hide()
        self.name.setFocus()
        last = Settings.salvage()[0].last_person
        if last in names:
            self.people.setCurrentRow(names.index(last))
            if source := usable_profile(Person(last))[0].source:
                self._last.setText(f"Last time: {last}, with {describe_source(source)}")
                self._resume_card.show()
                self.resume.setFocus()

    def _next(self) -> None:
        """Choose the typed name if there is one, or else the person selected in the list."""
        item = self.people.currentItem()
        self._choose(self.name.text() if self.name.text().strip() or not item else item.text())

    def _rename(self) -> None:
        def rename(person: Person, name: str) -> None:
            self._leave(person)
            rename_person(person, name)
            self.host.go("Person")

        if item := self.people.currentItem():
            ask_for_name(self, "Rename the person", item.text(), partial(rename, Person(item.text())), _OLD_NAME)

    def _remove(self) -> None:
        def remove(person: Person) -> None:
            self._leave(person)
            discard_person(person)
            self.host.go("Person")

        if item := self.people.currentItem():
            question = f"Move {item.text()}, with all their recordings, models and text, to the system's bin?"
            confirm(self, question, ("Move to the &bin", partial(remove, Person(item.text()))))

    def _leave(self, person: Person) -> None:
        if self.workspace.profile and self.workspace.person.folder == person.folder:
            self.workspace.disconnect()
            self.workspace.profile = None

    def _choose(self, name: str) -> None:
        self.workspace.choose_person(name)
        self.name.clear()
        self.host.go("Source")

    def _resume(self) -> None:
        self.workspace.choose_person(Settings.salvage()[0].last_person)
        profile = self.workspace.profile
        assert profile
        self.host.work("Connecting", lambda _: self.workspace.connect(profile), lambda _: self.host.go("Signal"))
