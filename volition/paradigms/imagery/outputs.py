"""Sending live commands to other programs: over LSL, as UDP messages, or as key presses."""

import socket
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from volition.basics.errors import VolitionError
from volition.basics.translation import N_
from volition.drivers.headers import Header
from volition.drivers.keyboard import NAMED_KEYS, Keyboard, is_key
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker
from volition.imagery.control import Control, places_of
from volition.imagery.decoder import ImageryDecoder
from volition.imagery.rest import SWITCH, is_rest
from volition.live.observer import Observer
from volition.live.session import Session
from volition.signals.channels import Chunk
from volition.signals.events import Event
from volition.signals.scenes import Scene, Step, Steps

ARROWS = "arrows"
_ARROW_AT = {(-1, 0): "left", (1, 0): "right", (0, 1): "up", (0, -1): "down"}
_LONGEST_SILENCE_S = 1.0  # With no new window for so long, the last command no longer holds.
_NO_FOCUS = N_("Click on the program that is to get the keys.")


class CommandOutput(Observer):
    """Sends each control, and rest whenever the run is paused, held, over or without EEG, so that a device stops."""

    def __init__(self, session: Session, decoder: ImageryDecoder) -> None:
        self._session, self._decoder = session, decoder
        self._heard_s = session.clock()

    def on_samples(self, chunk: Chunk, events: Sequence[Event]) -> None:
        session, is_held = self._session, self._is_held()
        for control in self._decoder.new_controls:
            self._heard_s = session.clock()
            self._send(None if is_held else control)
        if is_held or session.clock() - self._heard_s > _LONGEST_SILENCE_S:
            self._send(None)

    def stalled(self) -> None:
        self._send(None)

    def closed(self) -> None:
        self._send(None)

    def _is_held(self) -> bool:
        return self._session.hold() is not None or self._session.over

    def _send(self, control: Control | None) -> None:
        """``None`` is rest, and comes again and again while its cause lasts."""
        raise NotImplementedError


class LslOutput(CommandOutput):
    """Sends each class's probability as ``NAME``, and each change of decision as ``NAME-decisions``."""

    def __init__(self, session: Session, decoder: ImageryDecoder, name: str) -> None:
        super().__init__(session, decoder)
        classes = decoder.parameters.classes
        blank = ("",) * len(classes)
        self._probabilities = Outlet(
            Header(name, "Control", 1 / decoder.hop_s, len(classes), "float32", classes, blank, blank)
        )
        self._decisions = Outlet.for_markers(f"{name}-decisions")
        self._last: str | None = None

    def closed(self) -> None:
        super().closed()
        self._probabilities.close()
        self._decisions.close()

    def _send(self, control: Control | None) -> None:
        count = len(self._decoder.parameters.classes)
        decision = self._decoder.command(control) or "rest"
        time_s = control.time_s if control else 0.0  # LSL reads 0 as now.
        if control or decision != self._last:
            probabilities = control.probabilities if control else np.full(count, 1 / count)
            self._probabilities.push(Chunk(probabilities[:, None].astype(np.float32), np.array([time_s])))
        if decision != self._last:
            self._last = decision
            self._decisions.push_markers([Marker(time_s, decision)])


class UdpOutput(CommandOutput):
    """Sends lines of a name and a value, as BCI2000's AppConnector does, to a port of this computer.

    ``ResultCode`` is 0 for rest, or the command's number from 1. ``Signal(i,0)`` is the probability of class i, from 0.
    """

    def __init__(self, session: Session, decoder: ImageryDecoder, port: int) -> None:
        super().__init__(session, decoder)
        self._address = ("127.0.0.1", port)
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._is_running = True

    def closed(self) -> None:
        self._is_running = True  # So that the end is told even after a pause.
        super().closed()
        self._socket.close()

    def _send(self, control: Control | None) -> None:
        if control is None and not self._is_running:
            return
        self._is_running, count = control is not None, len(self._decoder.parameters.classes)
        probabilities = control.probabilities if control else np.full(count, 1 / count)
        command = self._decoder.command(control)
        lines = [
            f"Running {int(self._is_running)}",
            *(f"Signal({index},0) {each:.4f}" for index, each in enumerate(probabilities)),
            f"ResultCode {0 if command is None or is_rest(command) else self._decoder.commands.index(command) + 1}",
        ]
        try:
            self._socket.sendto("".join(f"{line}\n" for line in lines).encode(), self._address)
        except OSError as error:
            raise VolitionError(f"Some commands could not be sent to UDP port {self._address[1]}.") from error


def keys_of(text: str, commands: Sequence[str]) -> dict[str, str]:
    """Each command's key, from ``--press``. With ``arrows`` it is the arrow towards its target, or a switch's space."""
    movements = [name for name in commands if not is_rest(name)]
    if text.strip().lower() == ARROWS:
        arrows = {name: _ARROW_AT[x, y] for name, (x, y) in zip(commands, places_of(commands).tolist(), strict=True)}
        return {name: "space" if name == SWITCH else arrows[name] for name in movements}
    known, keys = {name.lower(): name for name in movements}, dict[str, str]()
    for entry in text.lower().split(","):
        command, _, key = (part.strip() for part in entry.partition("="))
        if command not in known or known[command] in keys:
            raise VolitionError(
                f"--press must name each of its commands once, from {', '.join(movements)}, but has {entry.strip()!r}. "
                f'Write {ARROWS}, or pairs like "{movements[0]}=space".'
            )
        if not is_key(key):
            raise VolitionError(f"--press cannot press {key!r}. Use a letter, a digit, or {', '.join(NAMED_KEYS)}.")
        keys[known[command]] = key
    return keys


class KeyOutput(CommandOutput):
    """Holds a command's key down while the command lasts, unless one of Volition's own windows has the focus.

    Esc, in any program, stops the run as it does in the person's window. A run with no window cannot go on from that,
    so it ends.
    """

    def __init__(
        self, session: Session, decoder: ImageryDecoder, keyboard: Keyboard, keys: Mapping[str, str], has_window: bool
    ) -> None:
        super().__init__(session, decoder)
        self._keyboard, self._keys, self._has_window = keyboard, keys, has_window
        self._lock = threading.Lock()
        self._down: str | None = None
        self._has_begun = not has_window

    def beside_other_programs(self, steps: Steps) -> Iterator[Step[Scene]]:
        """The steps, in a window that never takes the focus. No key is pressed until the first has been shown."""
        for step in steps:
            message = step.scene.message or (_NO_FOCUS if self._session.has_focus else "")
            yield replace(step, scene=replace(step.scene, stays_beside=True, message=message))
            self._has_begun = True

    def closed(self) -> None:
        super().closed()
        self._keyboard.close()

    def stop(self) -> None:
        """Any thread may call this."""
        self._session.is_halted = True
        if not self._has_window:
            self._session.stop()
        self._send(None)

    def _is_held(self) -> bool:
        return super()._is_held() or self._session.has_focus or not self._has_begun

    def _send(self, control: Control | None) -> None:
        with self._lock:  # Esc may have come since the caller looked.
            wanted = None if self._is_held() else self._keys.get(self._decoder.command(control) or "")
            if wanted == self._down:
                return
            if self._down:
                self._keyboard.release(self._down)
            self._down = wanted
            if wanted:
                self._keyboard.press(wanted)
