"""Renaming and removing people and their files. Nothing is deleted: it goes to the system's bin."""

import re
from dataclasses import replace
from pathlib import Path

from send2trash import send2trash

from volition.basics.errors import VolitionError
from volition.store.file_dates import DATE_FORMAT, date_of
from volition.store.home import Person
from volition.store.profiles import Profile
from volition.store.settings import Settings

_DATED_NAME = re.compile(r"(\d{4}-\d\d-\d\d)-(\d\d)(\d\d)\d\d-(.+)")
_LONGEST_TITLE = 60


def describe_file(path: Path) -> tuple[str, str]:
    """The date and the title of a file, from its name where that has them."""
    if found := _DATED_NAME.fullmatch(path.stem):
        title = found[4].replace("-", " ")
        return f"{found[1]} {found[2]}:{found[3]}", title[0].upper() + title[1:]
    return f"{date_of(path):%Y-%m-%d %H:%M}", path.stem


def rename_file(person: Person, path: Path, title: str) -> Path:
    """Give a file a new title, keeping its date. A model keeps its report, and stays pinned or set aside."""
    title = " ".join(title.split())
    if not title or len(title) > _LONGEST_TITLE or not title.isprintable() or re.search(r'[\\/:*?"<>|]', title):
        raise VolitionError(
            f'A name needs 1 to {_LONGEST_TITLE} characters, and none of \\ / : * ? " < > |. Try another.'
        )
    found = _DATED_NAME.fullmatch(path.stem)
    stamp = path.stem[: found.start(4)] if found else f"{date_of(path):{DATE_FORMAT}}-"
    new = path.with_name(stamp + title + path.suffix)
    profile = Profile.load(person)
    for each in _with_report(path):
        _move(each, new.with_suffix(each.suffix))
    renamed = {path.name: new.name}
    profile.pinned = {paradigm: renamed.get(name, name) for paradigm, name in profile.pinned.items()}
    profile.set_aside = [renamed.get(name, name) for name in profile.set_aside]
    profile.save()
    return new


def discard_file(path: Path) -> None:
    for each in _with_report(path):
        _discard(each)


def rename_person(person: Person, name: str) -> Person:
    profile, renamed = Profile.load(person), Person(name.strip())
    if renamed.folder != person.folder and renamed.folder.exists():
        raise VolitionError(f"There is somebody called {renamed.name} already. Choose another name.")
    _move(person.folder, renamed.folder)
    replace(profile, name=renamed.name).save()
    _replace_last(person, renamed.name)
    return renamed


def discard_person(person: Person) -> None:
    _discard(person.folder)
    _replace_last(person, "")


def _replace_last(person: Person, name: str) -> None:
    settings, _ = Settings.salvage()
    if settings.last_person.strip() and Person(settings.last_person).folder == person.folder:
        replace(settings, last_person=name).save()


def _with_report(path: Path) -> list[Path]:
    report = path.with_suffix(".html")
    return [path, report] if path.suffix == ".npz" and report.exists() else [path]


def _move(old: Path, new: Path) -> None:
    try:
        if new.exists() and not new.samefile(old):
            raise VolitionError(f"{new.name} exists already. Choose another name.")
        old.rename(new)
    except OSError as error:
        raise VolitionError(f"Cannot rename {old.name}: {error.strerror}. Close whatever uses it.") from error


def _discard(path: Path) -> None:
    try:
        send2trash(path)
    except OSError as error:
        raise VolitionError(
            f"{path} could not be moved to the bin, so it is still there ({error.strerror or error}). "
            "Remove it with your file manager."
        ) from error
