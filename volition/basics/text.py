"""Reading text files as editors and spreadsheets really save them."""

import codecs
import locale
import re
import unicodedata
from pathlib import Path

from volition.basics.errors import VolitionError

_MOST_ACCENTS = 1000
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, most_bytes: int) -> tuple[str, list[str]]:
    """The text with ``\\n`` line ends, and a warning if its encoding had to be assumed."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            content = file.read(size + 1) if size <= most_bytes else b""
    except OSError as error:
        raise VolitionError(f"Cannot read {path}: {error.strerror}. Check its name and folder.") from error
    if size > most_bytes:
        raise VolitionError(f"{path} is over {most_bytes / 1e6:g} MB, the limit for this kind of file. Choose another.")
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if content.startswith(mark)), None)
    if encoding is None and content[:200].count(0) > len(content[:200]) / 20 + 1:
        encoding = "utf-16-le" if content[1:200:2].count(0) >= content[:200:2].count(0) else "utf-16-be"
    warnings = []
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        lenient = content.decode("utf-8", "replace")
        if encoding is None and sum(c > "\x7f" for c in lenient) > 2 * lenient.count("\ufffd"):
            line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise VolitionError(f"Line {line} of {path} has a byte that is not UTF-8. Retype that line.") from error
        legacy = locale.getencoding() if locale.getencoding().startswith("cp") else "cp1252"
        text = content.decode(encoding or legacy, "replace")
        warnings = [f"{path} is not UTF-8, so it was read as {legacy}. If letters look wrong, save it as UTF-8."]
    if "\0" in text or (warnings and "\ufffd" in text):
        raise VolitionError(f"{path} is not a text file that Volition can read. Save it as UTF-8 text or CSV.")
    if not text.isascii() and _has_piled_accents(text):
        raise VolitionError(f"{path} has a letter with over {_MOST_ACCENTS} accents. Remove them, or choose another.")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    return re.sub(r"\r(?<!\r\r)\r*+\n", "\n", text).replace("\r", "\n"), warnings


def _has_piled_accents(text: str) -> bool:
    """Unicode normalisation takes time that is quadratic in the length of a run of combining marks."""
    marks = "".join(each for each in set(text) if unicodedata.category(each) in ("Mn", "Mc"))
    return bool(marks) and any(len(run[0]) > _MOST_ACCENTS for run in re.finditer(f"[{marks}]+", text))


def as_spreadsheet_text(cell: str) -> str:
    """A spreadsheet would run a cell that begins like a formula, so such a cell gets a leading apostrophe."""
    return f"'{cell}" if cell.lstrip().startswith(("=", "+", "-", "@")) or cell.startswith(("\t", "\r")) else cell
