"""Measuring a recording before it is read, since a small compressed file can unpack to any size."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO

from volition.basics.errors import VolitionError
from volition.basics.memory import free_bytes
from volition.drivers.files.recording import MOST_FILE_BYTES

GZIP_MARK = b"\x1f\x8b"
_PIECE_BYTES = 2**20
_MOST_MEMBERS = 500_000
_JUDGED_AFTER_BYTES, _MOST_RATIO_OF_EEG = 2**27, 100
_COPIES = 2  # What is unpacked, and the samples that are made of it.
_MATLAB_HEADER_BYTES, _MATLAB_COMPRESSED = 128, 15
_MATLAB_5_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}


@contextmanager
def within_limits(path: Path) -> Iterator[None]:
    """Refuse a compressed file that is too large, and name the true cause if reading a file runs out of memory."""
    _check_unpacked_size(path)
    try:
        yield
    except MemoryError:
        pass
    except VolitionError as error:
        if not isinstance(error.__cause__, MemoryError):  # A reader takes any failure of its library for damage.
            raise
    else:
        return
    raise VolitionError(
        f"Reading {path} takes more memory than is free. Split it, or use a computer with more memory. "
        "If it is a short recording, it is damaged: use another copy."
    )


def unzipped_pieces(file: BinaryIO) -> Iterator[bytes]:
    """What a gzip file holds. Unlike gzip's own reader, this gives what there is of a file that is cut short."""
    packed = b""
    for _ in range(_MOST_MEMBERS):
        packed += file.read(len(GZIP_MARK))
        if not packed.startswith(GZIP_MARK):
            return
        unpacker = zlib.decompressobj(wbits=31)
        while not unpacker.eof:
            packed = packed or file.read(2**14)
            piece = unpacker.decompress(packed, _PIECE_BYTES)
            if not (packed or piece):
                return
            yield piece
            packed = unpacker.unconsumed_tail
        packed = unpacker.unused_data
    raise zlib.error(f"it is zipped in over {_MOST_MEMBERS:,} parts")


def _check_unpacked_size(path: Path) -> None:
    """Measuring stops at the first limit that is passed, and keeps nothing in memory."""
    free = free_bytes()
    with path.open("rb") as file, suppress(zlib.error, struct.error):  # The file's reader will tell of damage.
        for size, is_estimate in _unpacked_sizes(file, path.stat().st_size):
            amount = f"{size / 1e9:.1f} GB" + (", to judge by its start" if is_estimate else " or more")
            if size > MOST_FILE_BYTES:
                raise VolitionError(
                    f"{path} unpacks to {amount}, and Volition takes up to {MOST_FILE_BYTES // 10**9} GB. Split it."
                )
            if _COPIES * size > free:
                raise VolitionError(
                    f"{path} unpacks to {amount}. Reading it takes twice that, and {free / 1e9:.1f} GB of memory are "
                    "free. Split it."
                )


def _unpacked_sizes(file: BinaryIO, packed_bytes: int) -> Iterator[tuple[int, bool]]:
    """What is known of the size as measuring goes on, and whether that is an estimate or a lower bound.

    Unpacking a gigabyte takes seconds. So a file whose start has shrunk far more than EEG can is judged by that start.
    """
    start = file.read(_MATLAB_HEADER_BYTES)
    if start.startswith(GZIP_MARK):
        file.seek(0)
        for size in accumulate(map(len, unzipped_pieces(file))):
            ratio = size / file.tell()
            is_estimate = size > _JUDGED_AFTER_BYTES and ratio > _MOST_RATIO_OF_EEG
            yield round(ratio * packed_bytes) if is_estimate else size, is_estimate
    elif start.startswith(b"MATLAB") and (order := _MATLAB_5_BYTE_ORDERS.get(start[-4:])):
        yield sum(_compressed_variable_sizes(file, order)), False


def _compressed_variable_sizes(file: BinaryIO, order: str) -> Iterator[int]:
    """Each variable of a MATLAB or EEGLAB file begins with its type and size, and again so once it is unpacked."""
    for _ in range(_MOST_MEMBERS):
        if len(tag := file.read(8)) < 8:
            return
        kind, size = struct.unpack(f"{order}II", tag)
        end = file.tell() + size
        if kind == _MATLAB_COMPRESSED:
            yield struct.unpack(f"{order}II", zlib.decompressobj().decompress(file.read(1024), 8))[1]
        file.seek(end)
