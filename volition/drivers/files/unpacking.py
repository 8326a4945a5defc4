"""Measuring a recording before it is read, since a small compressed file can unpack to any size."""

import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from volition.basics.errors import VolitionError
from volition.basics.memory import free_bytes
from volition.drivers.files.recording import MOST_FILE_BYTES

GZIP_MARK = b"\x1f\x8b"
_PIECE_BYTES = 2**20
_MOST_MEMBERS = 500_000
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
    """Counting stops at the first limit that is passed, and keeps nothing in memory."""
    total, free = 0, free_bytes()
    with path.open("rb") as file, suppress(zlib.error, struct.error):  # The file's reader will tell of damage.
        for size in _unpacked_sizes(file):
            total += size
            if total > MOST_FILE_BYTES:
                raise VolitionError(
                    f"{path} unpacks to over {MOST_FILE_BYTES // 10**9} GB, more than Volition takes. Split it."
                )
            if _COPIES * total > free:
                raise VolitionError(
                    f"{path} unpacks to over {total // 10**6:,} MB, and reading it takes twice that, which is more "
                    "memory than is free. Split it."
                )


def _unpacked_sizes(file: BinaryIO) -> Iterator[int]:
    start = file.read(_MATLAB_HEADER_BYTES)
    if start.startswith(GZIP_MARK):
        file.seek(0)
        yield from map(len, unzipped_pieces(file))
    elif start.startswith(b"MATLAB") and (order := _MATLAB_5_BYTE_ORDERS.get(start[-4:])):
        yield sum(_compressed_variable_sizes(file, order))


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
