"""The words that a program gets from a typed line, by each shell's rules. ``None`` if the shell does more with it."""

import re
import shlex


def _outside_quotes(line, quotes):
    return re.sub(rf"([{quotes}]).*?\1", "", line)


def sh(line):
    if re.search(r"[$`]", re.sub(r"'.*?'", "", line)) or re.search(r"[&|;<>()\[~]", _outside_quotes(line, "\"'")):
        return None
    return shlex.split(line, comments=True)


def cmd(line):
    """Single quotes, ``#`` and ``$`` are text."""
    if re.search(r'%\w+%|\\"', line) or re.search(r"[&|<>^]", _outside_quotes(line, '"')):
        return None
    return [word.replace('"', "") for word in re.findall(r'(?:"[^"]*"|[^\s"])+', line)]


def powershell(line):
    """A bare comma makes an array, whose passing depends on the version. Version 5 drops an empty word."""
    if re.search(r'[$`]|""', re.sub(r"'.*?'", "", line)) or re.search(r"[,&|;<>(){}@]", _outside_quotes(line, "\"'")):
        return None
    lexer = shlex.shlex(line, posix=True)
    lexer.whitespace_split, lexer.escape = True, ""
    return list(lexer)
