"""A finished run holds nothing of LSL, whose 32 ports every program on the machine shares."""

import gc
import sys
from contextlib import closing, suppress
from pathlib import Path

import pytest

from tests.support import begin_use
from volition.basics.errors import VolitionError
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.source import SourceSettings, open_source
from volition.live.rig import Setup, open_rig
from volition.paradigms.imagery.runs import ImageryOptions
from volition.paradigms.speller.options import SpellerOptions
from volition.store.models import load_model

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="counts sockets in /proc")


def sockets():
    found = set()
    for path in Path("/proc/self/fd").iterdir():
        with suppress(OSError):
            found.add(path.readlink().name)
    return {each for each in found if each.startswith("socket:")}


@pytest.fixture
def opened():
    """The sockets opened during the test that are still open. The garbage collector must not be what closes them."""
    before = sockets()
    gc.disable()
    yield lambda: sockets() - before
    gc.enable()


@pytest.mark.parametrize(
    ("run", "options", "markers"),
    [
        ("speller_run", SpellerOptions(publish="Ours"), None),
        ("speller_run", SpellerOptions(), "lsl:Theirs"),
        ("imagery_run", ImageryOptions(publish="Ours"), None),
    ],
)
def test_a_run_lets_go_of_its_streams(request, opened, run, options, markers):
    model = load_model(request.getfixturevalue(run)[0])
    setup = Setup("synthetic", SourceSettings(wait_s=60), markers=markers, headless=True)
    with closing(Outlet.for_markers("Theirs")):
        theirs = opened()
        with open_rig(setup) as rig:
            session, _ = begin_use(rig, model, options)
            assert opened() - theirs
            session.close()
    assert not opened()


@pytest.mark.parametrize(
    "look", [lambda: MarkerInlet("Nobody", 0.1), lambda: open_source("lsl:Nobody", SourceSettings(wait_s=0.1))]
)
def test_an_error_that_is_kept_keeps_no_search_going(opened, look):
    with pytest.raises(VolitionError) as kept:
        look()
    assert "was found" in str(kept.value)
    assert not opened()
