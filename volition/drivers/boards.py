"""Amplifiers that BrainFlow drives."""

import time
from contextlib import suppress
from dataclasses import replace
from importlib import resources
from typing import Any

import numpy as np
from brainflow import board_shim
from brainflow.board_shim import BoardIds, BoardShim, BrainFlowInputParams
from brainflow.exit_codes import BrainFlowError, BrainFlowExitCodes

from volition.basics.errors import VolitionError
from volition.drivers.headers import Header
from volition.drivers.lsl.config import now
from volition.drivers.source import SourceSettings, no_samples
from volition.drivers.wall_clock import WallClock
from volition.signals.channels import OPENBCI_SUGGESTIONS, Chunk, Device

# On Python 3.11, BrainFlow's way of finding its libraries falls back on pkg_resources, which setuptools has dropped.
board_shim.files = lambda _: resources.files("brainflow")

_POLL_S = 0.004
_SILENCE_S = 3.0  # A board that disconnects raises nothing.


def board_names() -> dict[str, int]:
    return {
        board.name.lower().replace("_board", "").replace("_", "-"): board.value
        for board in BoardIds
        if board is not BoardIds.NO_BOARD
    }


def board_descriptions() -> dict[str, dict[str, Any]]:
    """BrainFlow's description of each board that has EEG channels and timestamps, by name."""
    BoardShim.disable_board_logger()
    found = {}
    for name, number in board_names().items():
        with suppress(BrainFlowError):
            found[name] = BoardShim.get_board_descr(number)
    return {name: board for name, board in found.items() if board.get("eeg_channels") and "timestamp_channel" in board}


def board_header(name: str, description: dict[str, Any]) -> tuple[Header, list[int]]:
    """The channels that are kept, and their rows in BrainFlow's arrays."""
    rows = list(description["eeg_channels"])
    labels = [*description.get("eeg_names", "").split(","), *[""] * len(rows)][: len(rows)]
    is_openbci = name.startswith(("cyton", "ganglion")) or tuple(labels) == OPENBCI_SUGGESTIONS[:8]
    device = Device.OPENBCI if is_openbci else Device.UNICORN if name == "unicorn" else Device.OTHER
    units = ("microvolts",) * len(rows)
    if "package_num_channel" in description:
        rows, labels = [*rows, description["package_num_channel"]], [*labels, "Counter"]
    if device is Device.UNICORN:
        rows, labels = [*rows, description["other_channels"][0]], [*labels, "Validity"]
    rate_hz = description["sampling_rate"]
    return Header(name, "EEG", rate_hz, len(rows), "double64", tuple(labels), (), units, device=device), rows


def board_parameters(name: str, settings: SourceSettings) -> BrainFlowInputParams:
    parameters = BrainFlowInputParams()
    if name in ("ganglion", "ganglion-native"):  # BrainFlow would assume firmware 3, and then need a MAC address.
        parameters.other_info = "fw:auto"
    parameters.serial_port, parameters.serial_number = settings.serial_port, settings.serial_number
    for option in settings.board_options:
        key, _, value = option.partition("=")
        try:
            setattr(parameters, key, type(vars(parameters)[key])(value))
        except (KeyError, ValueError):
            keys = ", ".join(vars(parameters))
            raise VolitionError(
                f"--board-option {option!r} is not valid. Write KEY=VALUE, with one of {keys}."
            ) from None
    return parameters


class BoardSource:
    def __init__(self, name: str, board_id: int, parameters: BrainFlowInputParams) -> None:
        BoardShim.disable_board_logger()
        self._board = BoardShim(board_id, parameters)
        description = BoardShim.get_board_descr(self._board.get_board_id())
        if not description.get("eeg_channels"):
            raise VolitionError(f"The {name} board has no EEG channels. Choose another; `volition sources` lists them.")
        self._stamp_row = description["timestamp_channel"]
        # The playback board stands in for the one that made its file.
        true_name = next(each for each, number in board_names().items() if number == self._board.get_board_id())
        header, self._rows = board_header(true_name, description)
        self.header = replace(header, name=name)
        self.problem: str | None = None
        self._wall = WallClock(now)  # BrainFlow stamps with the wall clock.
        self._last_sample_s = now()
        self._start()

    def read(self, timeout_s: float) -> Chunk:
        data = self._take()
        if data is None and timeout_s:
            time.sleep(min(timeout_s, _POLL_S))
            data = self._take()
        if data is None:
            if now() - self._last_sample_s > _SILENCE_S:
                self._restart()
            return no_samples(self.header)
        self._last_sample_s, self.problem = now(), None
        return Chunk(data[self._rows], data[self._stamp_row] + self._wall.offset_s())

    def close(self) -> None:
        with suppress(BrainFlowError):
            self._board.release_session()

    def _take(self) -> np.ndarray | None:
        with suppress(BrainFlowError):
            if self._board.get_board_data_count():
                return np.asarray(self._board.get_board_data())
        return None

    def _start(self) -> None:
        try:
            self._board.prepare_session()
            self._board.start_stream()
        except BrainFlowError:
            self.close()
            raise
        finally:
            self._last_sample_s = now()

    def _restart(self) -> None:
        self.problem = f"The {self.header.name} board has gone silent. Check its power and connection."
        self.close()
        with suppress(BrainFlowError):
            self._start()


def open_source(name: str, settings: SourceSettings) -> BoardSource:
    boards = board_names()
    wanted = name.lower().replace("_board", "").replace("_", "-")
    known = next((board for board, number in boards.items() if wanted in (board, str(number))), None)
    if known is None:
        raise VolitionError(f"BrainFlow has no board {name!r}. `volition sources` lists its boards.")
    try:
        return BoardSource(known, boards[known], board_parameters(known, settings))
    except BrainFlowError as error:
        reason = BrainFlowExitCodes(error.exit_code).name.lower().removesuffix("_error").replace("_", " ")
        raise VolitionError(
            f"BrainFlow could not open the {known} board ({reason}). Switch it on, close other programs that use it, "
            "and give its --serial-port, --serial-number or --board-option."
        ) from error
