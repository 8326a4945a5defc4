import os
import re

from tests.support import finished


def test_long_pages_have_headings_and_begin_with_the_common_flags(volition):
    page = volition("spell", "--help").out
    assert re.findall(r"(?m)^(\w[\w ]*):$", page)[:3] == ["Options", "Speller", "Reading the EEG"]
    assert set(re.findall(r"(?m)^  (--[\w-]+)", page)[:3]) == {"--model", "--source", "--subject"}


def test_help_loads_no_heavy_library(spawn):
    code = "import sys, volition.app.cli as c; c.run(['--help']); print({'numpy', 'PyQt5', 'rich'} & set(sys.modules))"
    assert finished(spawn("-c", code)).out.endswith("set()\n")


def test_the_shell_can_complete_a_flag(spawn):
    asked = {"_VOLITION_COMPLETE": "complete_bash", "COMP_WORDS": "volition spell --rep", "COMP_CWORD": "2"}
    assert finished(spawn("-m", "volition", env={**os.environ, **asked})).out.split() == ["--repetitions"]
