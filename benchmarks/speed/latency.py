"""From an epoch's last sample, pushed over loopback LSL by another process, to its score."""

import json
import time

import numpy as np

from benchmarks.speed.common import calibration_run, in_another_process, report, simulated_rig
from volition.calibration.runs import Request
from volition.calibration.speller.fitter import calibrate_speller
from volition.drivers.headers import Header, describe
from volition.drivers.lsl.config import library, now
from volition.drivers.lsl.outlets import Outlet
from volition.drivers.markers.native import encode
from volition.live.rig import Setup, open_rig
from volition.paradigms.speller.options import SpellerOptions
from volition.paradigms.speller.runs import begin_use
from volition.signals.channels import Chunk
from volition.signals.events import Flash
from volition.speller.decoding.model import binned

EPOCHS, CHUNKS_PER_S, CHUNKS_PER_FLASH, CHUNKS_PER_EPOCH, LEAD_CHUNKS = 300, 125, 12, 100, 250


def send(name, channels, rate_hz):
    """Push 8 ms at a time, and print when each epoch's last sample went out."""
    rig, size = simulated_rig(channels, rate_hz), rate_hz // CHUNKS_PER_S
    rig.clock.time_s += 40
    samples = rig.source.read(0).samples
    eeg, words = Outlet(describe(rig.info, name)), Outlet.for_markers(f"{name}-words")
    numbers = Outlet(Header(f"{name}-numbers", "Markers", 0, 1, "float32", ("flash",), ("stim",), ("none",)))
    input()
    start_s, pushed_s = now(), []
    flashes = range(LEAD_CHUNKS, LEAD_CHUNKS + EPOCHS * CHUNKS_PER_FLASH, CHUNKS_PER_FLASH)
    for index in range(flashes[-1] + 2 * CHUNKS_PER_EPOCH):
        stamps_s = start_s + np.arange(index * size, (index + 1) * size) / rate_hz
        chunk = Chunk(samples[:, index * size : (index + 1) * size], stamps_s)
        time.sleep(max(0, stamps_s[-1] - now()))
        pushed_s.append(now())
        eeg.push(chunk)
        if index in flashes:
            words.push_markers([encode(Flash(stamps_s[0], (0,)))])
            numbers.push(Chunk(np.ones((1, 1), np.float32), stamps_s[:1] - 1e-4))
    print(json.dumps([pushed_s[index + CHUNKS_PER_EPOCH - 1] for index in flashes]), flush=True)
    input()


def _volition(name, model, start):
    with open_rig(Setup(f"lsl:{name}", markers=f"lsl:{name}-words")) as rig:
        session, _ = begin_use(rig, model, SpellerOptions())
        scored_s, feed = [], session.decoder.feed

        def timed(chunk, events):
            decisions = feed(chunk, events)
            scored_s.extend([now()] * (session.decoder.flashes - len(scored_s)))
            return decisions

        session.decoder.feed = timed
        session.start()
        pushed_s = start()()
        session.close()
        assert None not in session.decoder.scores
        return pushed_s, scored_s


def _mne_lsl(name, model, start):
    import mne
    import mne_lsl
    from mne_lsl.stream import EpochsStream, StreamLSL
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    mne.set_log_level("ERROR")
    mne_lsl.set_log_level("ERROR")
    scales = model.arrays["scales"]
    lda = LinearDiscriminantAnalysis().fit(
        np.random.default_rng(0).normal(size=(100, 36 * len(scales))), np.arange(100) % 2
    )
    stream = StreamLSL(3, name=name).connect(timeout=20).filter(0.5, 16)
    events = StreamLSL(50, name=f"{name}-numbers").connect(timeout=20)
    epochs = EpochsStream(stream, 20, None, "flash", events, tmin=0, tmax=0.8, baseline=None).connect()
    wait, scored_s, deadline_s = start(), [], now() + 36
    while len(scored_s) < EPOCHS and now() < deadline_s:
        if count := epochs.n_new_epochs:
            lda.decision_function(binned(epochs.get_data(count), scales).reshape(count, -1))
            scored_s += [now()] * count
        else:
            time.sleep(0.0002)
    for each in (epochs, events, stream):
        each.disconnect()
    return wait(), scored_s


def _bare(name, model, start):
    inlet = library().StreamInlet(library().resolve_byprop("name", name, timeout=20)[0])
    inlet.open_stream(5)
    wait, size, count, arrived_s = start(), round(model.preprocessing.rate_hz) // CHUNKS_PER_S, 0, []
    ends = size * (LEAD_CHUNKS + CHUNKS_PER_EPOCH + CHUNKS_PER_FLASH * np.arange(EPOCHS))
    while len(arrived_s) < EPOCHS:
        count += len(inlet.pull_chunk(1.0, min_samples=1, as_numpy=True)[1])
        if count >= ends[len(arrived_s)]:
            arrived_s.append(now())
    pushed_s = wait()
    inlet.close_stream()
    return pushed_s, arrived_s


def _milliseconds(receive, model):
    channels, rate_hz = len(model.preprocessing.channels), round(model.preprocessing.rate_hz)
    name = f"Latency{channels}{receive.__name__}"
    with in_another_process("latency", f"send({name!r}, {channels}, {rate_hz})") as sender:

        def start():
            print(file=sender.stdin, flush=True)
            return lambda: json.loads(sender.stdout.readline())

        pushed_s, done_s = receive(name, model, start)
        print(file=sender.stdin, flush=True)
    assert len(done_s) == EPOCHS, f"{receive.__name__} gave {len(done_s)} of {EPOCHS} epochs"
    return np.percentile(1000 * (np.array(done_s) - pushed_s), [50, 99])


def latency():
    for channels, rate_hz in ((8, 250), (64, 1000)):
        model = calibrate_speller([calibration_run(simulated_rig(channels, rate_hz), 3, 5)], Request())
        ours, peer, limit = (_milliseconds(receive, model) for receive in (_volition, _mne_lsl, _bare))
        for index, which in enumerate(("median", "99th percentile")):
            measured = (
                f"{ours[index]:.2f} ms against {peer[index]:.2f} ms, ratio {ours[index] / peer[index]:.2f}; "
                f"a bare pull takes {limit[index]:.2f} ms"
            )
            report(f"latency, {channels} × {rate_hz} Hz, {which}", measured, "0.5", ours[index] <= peer[index] / 2)
