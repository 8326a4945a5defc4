"""What a person wrote, without the addresses and encoded pictures that a saved letter or e-mail also holds.

Each pattern can begin only where a run of its characters begins, and never backtracks, so the time is linear.
"""

import re

_BASE64 = "[A-Za-z0-9+/]"  # RTF's hexadecimal is among it.
_DATA_ADDRESS = re.compile(r"""\bdata:[\w.+-]{1,60}+/[\w.+-]{1,60}+[;,][^\s"')>]*+""")
_LONG_LINE = rf"{_BASE64}{{40,}}+"
_LAST_LINE = rf"""\n *+{_BASE64}++(?=[\n="')}}]|$)"""
_ENCODED = re.compile(rf"(?<!{_BASE64})(?:{_LONG_LINE}(?:\n *+{_LONG_LINE})++(?:{_LAST_LINE})?+|{_BASE64}{{60,}}+)=*+")
_PICTURE_TAG = re.compile(r"<img\b[^<>]*+>", re.IGNORECASE)
_LONG_RUN = re.compile(r"(?<!\S)\S{200,}+")
_ADDRESS = re.compile(r"(?<!\S)[^\s@]++@\S++|(?<!\w)\w++://\S++")


def prose_of(text: str) -> tuple[str, bool]:
    """The writing, and whether any encoded data was taken out of it."""
    text, embedded = _DATA_ADDRESS.subn(" ", text)
    text, unbroken = _LONG_RUN.subn(" ", _ADDRESS.sub("", _PICTURE_TAG.sub(" ", text)))
    text, encoded = _ENCODED.subn(" ", text)
    return text, bool(embedded or encoded or unbroken)
