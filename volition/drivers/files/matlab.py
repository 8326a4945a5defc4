"""Opening MATLAB files of any version. Those of v7.3 are HDF5 files.

The libraries are imported only when they are wanted.
"""

import math
from pathlib import Path
from typing import Any

from volition.basics.errors import VolitionError
from volition.drivers.files.recording import MOST_FILE_BYTES


def is_v73(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(128)
    return header.startswith(b"MATLAB") and header[124:] in (b"\x00\x02IM", b"\x02\x00MI")


def check_v73(path: Path) -> None:
    """Refuse a v7.3 file that is cut short, too large or not whole in itself, before any library unpacks it."""
    import h5py

    names: list[str] = []
    try:
        with h5py.File(path, "r") as file:
            file.visit_links(names.append)
            own = [file[name] for name in names if isinstance(file.get(name, getlink=True), h5py.HardLink)]
            arrays = [item for item in own if isinstance(item, h5py.Dataset)]
            if len(own) < len(names) or any(item.external or item.is_virtual for item in arrays):
                raise VolitionError(f"{path} refers to data in other places. Load it in MATLAB, and save it again.")
            unpacked_bytes = sum(max(8, item.dtype.itemsize) * (item.size or 0) for item in arrays)
    except (OSError, KeyError, RuntimeError, ValueError, TypeError) as error:
        raise VolitionError(
            f"{path} begins as a MATLAB v7.3 file, but is cut short or damaged. Copy it again, whole."
        ) from error
    _check_size(path, unpacked_bytes)


def load_variables(path: Path) -> dict[str, Any]:
    """The variables by name, with structures as dictionaries. A damaged file can raise anything."""
    if is_v73(path):
        from pymatreader import read_mat

        check_v73(path)
        return read_mat(path)
    from scipy.io import loadmat, whosmat

    _check_size(path, sum(8 * math.prod(shape) for _, shape, _ in whosmat(path)))
    return loadmat(path, simplify_cells=True)


def _check_size(path: Path, unpacked_bytes: int) -> None:
    if unpacked_bytes > MOST_FILE_BYTES:
        raise VolitionError(
            f"{path} unpacks to over {MOST_FILE_BYTES // 10**9} GB, which is more than Volition takes. Split it."
        )
