"""Blocks marked console and python are run. Those marked sh need an amplifier or a file, so they are only parsed."""

import re
import shlex
from pathlib import Path

import pytest
import typer.main

from volition.app import cli
from volition.speller.keyboard.layout_file import parse_layout

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
COMMAND = typer.main.get_command(cli.app)


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
@pytest.mark.slow
def test_commands_and_examples(page, volition, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind, text in blocks(page):
        if kind == "python":
            exec(text, {})
        elif text.startswith("//"):
            assert parse_layout(text, page.name).shape == (2, 3)
        for words in (
            shlex.split(line, comments=True)[1:] for line in text.splitlines() if line.startswith("volition")
        ):
            if kind == "console":
                assert (outcome := volition(*words)).status == 0, outcome.err
            elif words and words[0] in COMMAND.commands:
                assert COMMAND.commands[words[0]].make_context(words[0], words[1:])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_flags_and_links_exist(page):
    commands = (COMMAND, *COMMAND.commands.values())
    flags = {flag for each in commands for option in each.params for flag in (*option.opts, *option.secondary_opts)}
    text = page.read_text("utf-8")
    assert set(re.findall(r"(?<=[ `])--[a-z][a-z-]+", text)) <= flags | {"--help"}
    assert [link for link in re.findall(r"\]\(([^):#]+)[#)]", text) if not (page.parent / link).exists()] == []


def test_the_files_that_the_architecture_names_exist():
    names = re.findall(
        r"`([a-z_]+/[a-z_/]*(?:\.py)?)`", (ROOT / "docs/architecture.md").read_text("utf-8").split("## Work")[0]
    )
    assert [name for name in names if not any((place / name).exists() for place in (ROOT, ROOT / "volition"))] == []
