"""Programs that stop and start again, over real LSL."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from volition.drivers.headers import Header
from volition.drivers.lsl.config import library
from volition.drivers.lsl.discovery import Finder
from volition.drivers.lsl.marker_inlet import MarkerInlet
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.dialect import Marker, plain
from volition.drivers.source import SourceSettings, dtype_of, open_source
from volition.signals.channels import Chunk


def sender(header, value):
    outlet = Outlet(header)
    return lambda: outlet.push(Chunk(np.full((1, 1), value, dtype_of(header)), np.zeros(1)))


def until(read, *senders):
    while not (found := read()):
        for send in senders:
            send()
        time.sleep(0.05)
    return found


def test_only_the_same_device_is_taken_back():
    header = Header("Headset", "EEG", 250, 1, source_id="mine")
    mine = sender(header, 1)
    with closing(open_source("lsl:Headset", SourceSettings(wait_s=60))) as source:
        theirs, heard = sender(replace(header, source_id="theirs"), 2), set()
        del mine
        until(lambda: heard.update(source.read(0.01).samples[0]) or "another device" in (source.problem or ""), theirs)
        until(lambda: heard.update(source.read(0.01).samples[0]) or heard, theirs, sender(header, 3))
    assert heard == {3}


@pytest.mark.parametrize("lingers", [True, False])
def test_a_stimulus_program_is_followed_when_it_is_run_again_in_another_format(lingers):
    header = Header(f"Game{lingers}", "Markers", 0, 1, "int32")
    outlets = [sender(header, 1)]
    with closing(MarkerInlet(header.name, 60)) as inlet:
        assert until(inlet.read, *outlets)[0].text == "1"
        del outlets[lingers:]
        again = sender(replace(header, format="float32"), 2)
        assert until(lambda: [each for each in inlet.read() if plain(each.text) == "2"], again)
        assert inlet.problem is None


def test_a_listener_gets_the_last_words_of_a_stream_that_closes():
    outlet = Outlet.for_markers("Leaving")
    with closing(MarkerInlet("Leaving", 60)) as inlet, ThreadPoolExecutor() as pool:
        heard = pool.submit(until, lambda: inlet.read() or inlet.problem)
        outlet.push_markers([Marker(0.0, "rest")])
        outlet.close()
        assert heard.result()[0].text == "rest"


def test_a_stream_that_goes_just_after_it_is_seen_is_waited_for_again():
    stream = library().StreamInfo("Fitful", "EEG", 1, 250, "float32", "fitful")
    with closing(Finder()) as finder:
        finder.streams = iter([[stream], [], [], [stream], [stream]]).__next__
        assert finder.wait_for(lambda header: header.name == "Fitful", 60) == [stream]
