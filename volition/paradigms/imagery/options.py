"""The choices for a live imagery run."""

from dataclasses import dataclass

from volition.basics.errors import VolitionError
from volition.imagery.levels import CURSOR, TASKS
from volition.paradigms.record import RunOptions
from volition.signals.scenes import check_appearance


@dataclass(frozen=True)
class ImageryOptions(RunOptions):
    trials: int | None = None
    rest_s: float = 3.5
    classes: str = "left,right"
    trial_s: float = 4.0
    smoothing_s: float | None = None
    threshold: float | None = None
    adapt: bool = True
    false_commands: float | None = None
    switch: bool = False
    learn: bool = False
    free: bool = False
    feedback: bool = False
    colours: str | None = None
    text_size: float | None = None
    task: str = CURSOR
    press: str | None = None
    udp: str | None = None  # The port, as it was typed.

    def __post_init__(self) -> None:
        check_appearance(self.colours or "dark", self.text_size or 1.0)
        if self.task not in TASKS:
            raise VolitionError(f"--task {self.task!r} is not a task. Use {', '.join(TASKS)}.")

    @property
    def udp_port(self) -> int | None:
        if self.udp is None:
            return None
        if not (self.udp.isdecimal() and len(self.udp) <= 5 and 1 <= int(self.udp) <= 65535):
            raise VolitionError(f"--udp {self.udp!r} is not a port of this computer. Give a number, like 20320.")
        return int(self.udp)

    @property
    def is_self_paced(self) -> bool:
        return self.free

    @property
    def needs_real_time(self) -> bool:
        return self.free or bool(self.press or self.udp) or super().needs_real_time
