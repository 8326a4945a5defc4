"""Sizes are checked before the work, in linear time, and a refusal names the true cause."""

import base64
import gzip
import struct
import sys
import time
import zlib
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from scipy.io import savemat

from tests.xdf import Stream, chunk_of, xdf_of
from volition.basics.errors import VolitionError
from volition.basics.memory import _sizes
from volition.basics.text import read_text
from volition.drivers.files import xdf_repair
from volition.drivers.files.readers import read_recording
from volition.drivers.headers import Header
from volition.speller.keyboard.layout_file import load_layout
from volition.speller.language.capitals import names_in
from volition.speller.language.prose import prose_of
from volition.speller.language.text import words_in

PICTURE = np.random.default_rng(0).bytes(150_001)
INLINE, WRAPPED = base64.b64encode(PICTURE).decode(), base64.encodebytes(PICTURE).decode()
XDF = xdf_of(Stream(Header("Amp", "EEG", 250, 2), np.random.default_rng(0).normal(0, 9, (500, 2)), np.r_[:2:0.004]))


@contextmanager
def within_seconds(most):
    start = time.process_time()
    yield
    assert time.process_time() - start < most


@pytest.fixture
def little_memory():
    """Leaves this process 200 MB of address space."""
    if sys.platform != "linux":
        pytest.skip("only Linux enforces the limit")
    import resource

    @contextmanager
    def capped():
        before = resource.getrlimit(resource.RLIMIT_AS)
        resource.setrlimit(resource.RLIMIT_AS, (_sizes(Path("/proc/self/status"))["VmSize"] + 2 * 10**8, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_AS, before)

    return capped


def zipped_zeros(path, megabytes):
    path.write_bytes(gzip.compress(b"XDF:") + gzip.compress(bytes(10**6)) * megabytes)
    return path


@pytest.mark.parametrize("name", ["a.xdfz", "a.xdf.gz", "a_raw.fif.gz"])
def test_a_zipped_file_that_unpacks_past_the_memory(tmp_path, little_memory, name):
    path = zipped_zeros(tmp_path / name, 3000)
    with within_seconds(3), little_memory(), pytest.raises(VolitionError, match="of memory are free"):
        read_recording(path)


def test_a_zipped_file_that_unpacks_past_the_limit(tmp_path):
    with within_seconds(3), pytest.raises(VolitionError, match=r"unpacks to [89]\.. GB.* takes up to 8 GB"):
        read_recording(zipped_zeros(tmp_path / "a.xdfz", 9000))


@pytest.mark.parametrize("name", ["a.mat", "a.set"])
def test_a_matlab_file_is_measured_by_the_sizes_of_its_variables(tmp_path, name):
    savemat(path := tmp_path / name, {})
    variable = zlib.compress(struct.pack("<II", 14, 3 * 10**9) + bytes(100))
    path.write_bytes(path.read_bytes() + (struct.pack("<II", 15, len(variable)) + variable) * 3)
    with pytest.raises(VolitionError, match=r"unpacks to 9\.0 GB or more"):
        read_recording(path)


def test_a_lack_of_memory_is_not_called_damage(tmp_path, little_memory):
    savemat(
        path := tmp_path / "a.mat", {"y": np.zeros((30_000_000, 1), "i1"), "fs": 250, "trig": 0}, do_compression=True
    )
    with little_memory(), pytest.raises(VolitionError, match="more memory than is free"):
        read_recording(path)


def test_a_file_zipped_in_parts_or_cut_short_is_read(tmp_path):
    (path := tmp_path / "a.xdfz").write_bytes(b"".join(gzip.compress(part) for part in (XDF[:999], b"", XDF[999:])))
    assert (len(read_recording(path).eeg), read_recording(path).warnings) == (500, ())
    path.write_bytes(gzip.compress(XDF + chunk_of(3, PICTURE))[:-1000])
    assert (len(read_recording(path).eeg), "cut short" in read_recording(path).warnings[0]) == (500, True)


def test_endless_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(xdf_repair, "MOST_EMPTY_CHUNKS", 1000)
    (tmp_path / "a.xdf").write_bytes(XDF + chunk_of(5, b"") * 1000)
    with pytest.raises(VolitionError, match="over 1,000 chunks"):
        read_recording(tmp_path / "a.xdf")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("A B\n---\n" * 20_000, "at most 8 pages"),
        ("".join(f"--- page {number}\nA,B\n" for number in range(10_000)), "at most 8 pages"),
        ("A B\n" * 10_000, "1024 keys"),
        ("A " * 50_000, "1024 keys"),
        ("A B" + "\u0301\u0316" * 200_000, "accents"),
        ("A" * 1_000_001, "over 1 MB"),
    ],
    ids=["pages", "named pages", "rows", "columns", "accents", "bytes"],
)
def test_a_huge_layout(tmp_path, text, cause):
    (tmp_path / "keys.txt").write_text(text, "utf-8")
    with within_seconds(3), pytest.raises(VolitionError, match=cause):
        load_layout(str(tmp_path / "keys.txt"))


@pytest.mark.parametrize(
    "picture",
    [
        f"![](data:image/png;base64,{INLINE})",
        f'<img width="9" src="data:image/png;base64,{INLINE}">',
        f"![](data:image/png;base64,{WRAPPED})",
        WRAPPED,
        PICTURE.hex("\n", -64),
        base64.urlsafe_b64encode(PICTURE).decode(),
    ],
    ids=["Markdown", "HTML", "wrapped", "e-mail", "RTF", "bare"],
)
def test_only_the_writing_around_a_picture_is_kept(picture):
    with within_seconds(1):
        prose, had_data = prose_of(f"Dear Maria, see www://a.b or a@b.c\n\n{picture}\n\nLove\nSam")
    assert (words_in(prose), had_data) == (["Dear", "Maria", "see", "or", "Love", "Sam"], True)


@pytest.mark.parametrize("piece", ["a", "é", "@", "a:/", "data:a/b", "<img ", "a" * 39 + "\n", "a" * 50 + "\n "])
def test_no_repeated_piece_makes_a_letter_slow(piece):
    with within_seconds(1):
        prose_of(piece * (300_000 // len(piece)))


def test_a_letter_with_a_picture_is_learnt_from(volition, tmp_path):
    (tmp_path / "a.md").write_text(f"Dear Maria.\n\n![garden](data:image/png;base64,{INLINE})\n")
    outcome = volition("words", tmp_path / "a.md", "--json")
    assert (set(outcome.json["words"]), "picture" in outcome.err) == ({"dear", "maria", "garden"}, True)


def test_names_in_a_text_without_full_stops():
    names_in("", "en")
    with within_seconds(2):
        assert set(names_in("with " + "Oriel, " * 20_000 + "and Zed O'Quill", "en")) == {"oriel", "zed o'quill"}


def test_many_carriage_returns(tmp_path):
    (tmp_path / "a.txt").write_bytes(b"a\r\r\nb" + b"\r" * 500_000 + b"c")
    with within_seconds(1):
        assert read_text(tmp_path / "a.txt", 10**6)[0] == "a\nb" + "\n" * 500_000 + "c"
