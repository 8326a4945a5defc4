"""When the carer must come."""

from volition.live.health import Health
from volition.signals.scenes import Sound


class Alarms:
    """Any thread may ring, ask or answer."""

    def __init__(self, health: Health) -> None:
        self._health, self._is_silenced = health, False
        self.is_calling = False

    def due(self) -> Sound | None:
        is_lost = self._health.is_lost
        self._is_silenced &= is_lost
        return Sound.CALL if self.is_calling else Sound.FAULT if is_lost and not self._is_silenced else None

    def answer(self) -> bool:
        """Whether anything was sounding. A fault sounds again only after the EEG has been back."""
        was_due, self.is_calling, self._is_silenced = self.due(), False, self._health.is_lost
        return was_due is not None
