"""What the console's pages share: the person, their profile, and the open source."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from volition.basics.errors import VolitionError
from volition.basics.values import stored_keys, updated
from volition.drivers.files.readers import read_recording
from volition.drivers.intake.choice import choose_channels
from volition.drivers.intake.reading import Reading
from volition.drivers.lsl.config import now
from volition.drivers.playback import LoopingSource
from volition.drivers.source import SourceSettings
from volition.live.monitor import Monitor, MonitorFeeder
from volition.live.rig import Rig, Setup, open_rig
from volition.paradigms.calibrating import recover_self_taught
from volition.paradigms.catalogue import ModelEntry, model_entries
from volition.paradigms.record import RunOptions
from volition.paradigms.running import usable_profile
from volition.paradigms.table import AnyParadigm
from volition.store.home import Person, unsaved_warnings
from volition.store.profiles import Profile
from volition.store.settings import Settings

FILE = "file:"


def reading_of(profile: Profile) -> Reading:
    return Reading(None, None, profile.events or None, profile.rate_hz, profile.unit or None)


@dataclass
class Workspace:
    """``base`` and ``options`` hold every option that no page offers."""

    base: Setup = field(default_factory=lambda: Setup("", SourceSettings(wait_s=3)))
    options: dict[str, RunOptions] = field(default_factory=dict)  # By paradigm.
    profile: Profile | None = None
    rig: Rig | None = None
    monitor: Monitor | None = None
    unknown_markers: list[str] = field(default_factory=list)  # Those of the last run.
    file_warnings: tuple[str, ...] = ()  # Of the recording that stands in for a live source.
    warnings: list[str] = field(default_factory=list)  # Of what went wrong without stopping anything.
    _is_unsaved: bool = False  # The profile has changes that the disk refused.
    _of_file: Reading = field(default_factory=Reading)
    _feeder: MonitorFeeder | None = None
    _open: ExitStack = field(default_factory=ExitStack)

    @property
    def person(self) -> Person:
        return Person(self.profile.name) if self.profile else Person()

    @property
    def recording(self) -> Path | None:
        """The file that stands in for a live source, if one does."""
        source = self.rig.setup.source if self.rig else ""
        return Path(source.removeprefix(FILE)) if source.startswith(FILE) else None

    @property
    def reading(self) -> Reading:
        stream, separator = self._of_file.stream, self._of_file.separator
        return replace(self.rig.setup.reading, stream=stream, separator=separator) if self.rig else Reading()

    @property
    def is_watching(self) -> bool:
        return self._feeder is not None

    def options_for(self, paradigm: AnyParadigm) -> RunOptions:
        given = paradigm.own(self.options.values())
        return paradigm.chosen_in(self.profile, given) if self.profile else given

    def remember(self, paradigm: AnyParadigm, name: str, value: object) -> None:
        if self.profile:
            own = {**self.profile.choices.get(paradigm.name, {}), stored_keys(paradigm.options)[name]: value}
            self.keep(choices={**self.profile.choices, paradigm.name: own})

    def warn(self, *messages: str) -> None:
        self.warnings += [each for each in dict.fromkeys(messages) if each not in self.warnings]

    def keep(self, **changes: Any) -> None:
        """Save changes to the profile. It is reloaded first, because pins and phrases may have changed on disk."""
        self.profile = replace(self._stored_profile(), **changes)
        self._is_unsaved = not self._save(self.profile)

    def models(self) -> list[ModelEntry]:
        return model_entries(self.person, simulated=bool(self.recording or not self.rig or self.rig.setup.simulated))

    def choose_person(self, name: str) -> None:
        profile, profile_damage = usable_profile(Person(name.strip()))
        settings, settings_damage = Settings.salvage()
        self.warn(*settings_damage, *profile_damage)
        self.disconnect()
        self.profile, settings.last_person = profile, profile.name
        self._is_unsaved = not self._save(profile)
        self._save(settings)

    def connect(self, profile: Profile, reading: Reading | None = None) -> None:
        """Open the profile's source, and keep the profile if that works. This may take seconds."""
        self.disconnect()
        settings = replace(updated(self.base.settings, profile), board_options=tuple(profile.board_options))
        chosen = reading or reading_of(profile)
        setup = replace(self.base, source=profile.source, settings=settings, subject=self.person)
        setup = replace(setup, events=chosen.events, rate_hz=chosen.rate_hz, unit=chosen.unit)
        if profile.source.startswith(FILE):
            recording = read_recording(Path(profile.source.removeprefix(FILE)), chosen)
            rig = Rig(setup, LoopingSource(recording), now, recording.info)
            self.file_warnings = recording.warnings
        else:
            setup = replace(setup, simulate_user=profile.simulate_user, markers=profile.markers or None)
            rig = self._open.enter_context(open_rig(setup))
            self.warn(*recover_self_taught(self.person, replace(chosen, channels=profile.channels.get(rig.info.name))))
        stored = self._stored_profile()
        profile = replace(profile, pinned=stored.pinned, set_aside=stored.set_aside)
        self._is_unsaved = not self._save(profile)
        self.profile, self.monitor, self.rig, self._of_file = profile, Monitor(rig.offered), rig, chosen
        self.watch()
        try:
            self.name_channels(chosen.channels or profile.channels.get(rig.info.name))
        except VolitionError:  # The stream has changed since they were named.
            self.name_channels(None)

    def name_channels(self, choice: str | None) -> None:
        assert self.rig and self.profile
        self.rig.info = choose_channels(self.rig.offered, choice)
        self.rig.setup = replace(self.rig.setup, channels=choice)
        named = {**self.profile.channels, self.rig.info.name: choice}
        self.keep(channels={stream: names for stream, names in named.items() if names})

    def disturb(self, kind: str | None) -> None:
        """Disturb the simulated EEG, on the signal page and in runs, until the source is opened again."""
        assert self.rig
        self.rig.setup = replace(self.rig.setup, disturb=kind)
        if self._feeder:
            self.stop_watching()
            self.watch()

    def watch(self) -> None:
        if self.rig and self.monitor and not self._feeder:
            self._feeder = MonitorFeeder(self.rig.source, self.monitor, self.rig.new_disturbance())

    def stop_watching(self) -> None:
        """Stop reading the source into the monitor, so that a session can read it."""
        if self._feeder:
            self._feeder.stop()
        self._feeder = None

    def disconnect(self) -> None:
        self.stop_watching()
        self.rig = self.monitor = None
        self.file_warnings = ()
        self._open.close()

    def _stored_profile(self) -> Profile:
        if self.profile and self._is_unsaved:  # Models are pinned and set aside on the disk alone.
            stored = Profile.salvage(self.person)[0]
            return replace(self.profile, pinned=stored.pinned, set_aside=stored.set_aside)
        profile, damage = usable_profile(self.person)
        self.warn(*damage)
        return profile

    def _save(self, document: Profile | Settings) -> bool:
        """Return whether it was saved. A full or read-only disk must not keep the person from typing."""
        try:
            document.save()
        except VolitionError as error:
            self.warn(*unsaved_warnings(error))
            return False
        return True
