"""Every command that the manual shows means the same in cmd, PowerShell and sh."""

import re
from pathlib import Path

import pytest

from tests.shells import cmd, powershell, sh
from volition.app.commands.shared import options

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TYPED = re.compile(r"--[a-z]|['\"]|(\S*[/\\])?(volition|make|pip|py|python3?) ")


def commands_of(text):
    blocks = re.findall(r"^```(?:sh|console)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    spans = re.findall(r"`([^`]+)`", re.sub(r"^```.*?^```", "", text, flags=re.MULTILINE | re.DOTALL))
    inline = [" ".join(span.split()) for span in spans if TYPED.match(span)]
    return [line for block in blocks for line in block.splitlines()] + inline


def is_portable(line):
    shells = (cmd, powershell) if line.startswith(".\\") else (cmd, powershell, sh)  # That is a path of Windows.
    words = [shell(line) for shell in shells]
    return None not in words and all(each == words[0] for each in words)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manual(page):
    assert [line for line in commands_of(page.read_text("utf-8")) if not is_portable(line)] == []


def test_the_examples_in_the_shared_options():
    texts = [option.help for each in vars(options).values() for option in getattr(each, "__metadata__", ())]
    examples = [example for text in texts for example in re.findall(r"""(?<!\w)(?:".*?"|'.*?'|\w+,\w\S*)""", text)]
    assert '"T1=left,T2=right"' in examples
    assert [example for example in examples if not is_portable(example)] == []


@pytest.mark.parametrize(
    "line",
    ["volition spell --text 'a b'", "--method a,b", "volition evaluate $DATA", "make a # b", "make a && make b"],
)
def test_what_one_shell_would_misread_is_noticed(line):
    assert [is_portable(found) for found in commands_of(f"`{line}`\n```sh\n{line}\n```\n")] == [False, False]
