"""What the console's pages share: the person, their profile, and the open source."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.values import updated
from volition.drivers.files.readers import read_recording
from volition.drivers.intake.choice import choose_channels
from volition.drivers.lsl.config import now
from volition.drivers.playback import LoopingSource
from volition.drivers.source import SourceSettings
from volition.live.monitor import Monitor, Pump
from volition.live.rig import Rig, Setup, open_rig
from volition.paradigms.record import RunOptions
from volition.paradigms.table import AnyParadigm
from volition.store.home import Person
from volition.store.profiles import Profile
from volition.store.settings import Settings
from volition.store.shelf import Shelved, models_of

FILE = "file:"


@dataclass
class Workspace:
    """``base`` and ``options`` hold every option that no page offers."""

    base: Setup = field(default_factory=lambda: Setup("", SourceSettings(wait_s=3)))
    options: dict[str, RunOptions] = field(default_factory=dict)  # By paradigm.
    profile: Profile | None = None
    rig: Rig | None = None
    monitor: Monitor | None = None
    _pump: Pump | None = None
    _open: ExitStack = field(default_factory=ExitStack)

    @property
    def person(self) -> Person:
        return Person(self.profile.name) if self.profile else Person()

    @property
    def recording(self) -> Path | None:
        """The file that stands in for a live source, if one does."""
        source = self.rig.setup.source if self.rig else ""
        return Path(source.removeprefix(FILE)) if source.startswith(FILE) else None

    def options_for(self, paradigm: AnyParadigm) -> RunOptions:
        options = paradigm.own(self.options.values())
        return updated(options, replace(self.profile, layout=self.profile.layout or None)) if self.profile else options  # type: ignore[arg-type]

    def remember(self, options: RunOptions) -> None:
        if self.profile:
            self.profile = updated(
                replace(self.profile, layout="" if hasattr(options, "layout") else self.profile.layout), options
            )
            self.profile.save()

    def models(self) -> list[Shelved]:
        return models_of(self.person, simulated=bool(self.recording or (self.rig and self.rig.setup.simulated)))

    def choose_person(self, name: str) -> None:
        profile, settings = Profile.load(Person(name.strip())), Settings.load()
        self.disconnect()
        self.profile, settings.last_person = profile, profile.name
        profile.save()
        settings.save()

    def connect(self, profile: Profile) -> None:
        """Open the profile's source, and keep the profile if that works. This may take seconds."""
        self.disconnect()
        settings = replace(self.base.settings, serial_port=profile.serial_port, serial_number=profile.serial_number)
        setup = replace(
            self.base,
            source=profile.source,
            settings=settings,
            subject=self.person,
            simulate_user=profile.simulate_user,
        )
        if profile.source.startswith(FILE):
            recording = read_recording(Path(profile.source.removeprefix(FILE)))
            rig = Rig(setup, LoopingSource(recording), now, recording.info)
        else:
            rig = self._open.enter_context(open_rig(setup))
        self.profile, self.monitor, self.rig = profile, Monitor(rig.offered), rig
        self.watch()
        try:
            self.name_channels(profile.channels.get(rig.info.name))
        except VolitionError:  # The stream has changed since they were named.
            self.name_channels(None)

    def name_channels(self, choice: str | None) -> None:
        assert self.rig and self.profile
        self.rig.info = choose_channels(self.rig.offered, choice)
        self.rig.setup = replace(self.rig.setup, channels=choice)
        self.profile.channels.pop(self.rig.info.name, None)
        if choice:
            self.profile.channels[self.rig.info.name] = choice
        self.profile.save()

    def watch(self) -> None:
        if self.rig and self.monitor and not self._pump:
            self._pump = Pump(self.rig.source, self.monitor)

    def stop_watching(self) -> None:
        """Leave the source to a session."""
        if self._pump:
            self._pump.stop()
        self._pump = None

    def disconnect(self) -> None:
        self.stop_watching()
        self.rig = self.monitor = None
        self._open.close()
