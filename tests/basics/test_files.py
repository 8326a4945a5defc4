import errno
import os
import stat
import sys
import tempfile
from types import SimpleNamespace

import pytest

from volition.basics.errors import VolitionError
from volition.basics.files import check_writable, write_atomically


@pytest.mark.parametrize("write", [lambda path: check_writable(path, False), lambda path: write_atomically(path, b"")])
def test_a_denied_folder_is_tried_once(tmp_path, monkeypatch, write):
    """As on Windows, where ``os.access`` calls the folder writable and ``tempfile`` therefore tries other names."""
    tried = []

    def denied(path, *arguments):
        tried.append(path)
        assert len(tried) == 1
        raise PermissionError(errno.EACCES, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", denied)
        patch.setattr(tempfile, "_os", SimpleNamespace(**{**vars(os), "name": "nt"}))
        with pytest.raises(VolitionError, match=r"Cannot write .*sam\.npz: Permission denied\. Choose another"):
            write(tmp_path / "sam.npz")


def test_a_file_is_private_and_exact_and_leaves_no_draft(tmp_path):
    path = tmp_path / "sam.npz"
    write_atomically(path, b"old")
    write_atomically(path, b"a\nb\r\n\x1a", overwrite=True)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"a\nb\r\n\x1a")
    assert sys.platform == "win32" or stat.S_IMODE(path.stat().st_mode) == 0o600


def test_a_failed_write_leaves_the_old_file_alone(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "sam.npz"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(VolitionError, match="Free some space"):
        write_atomically(path, b"new", overwrite=True)
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")
