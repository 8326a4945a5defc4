"""What each device makes of EEG on its way to us: its rate, channels, unit, counter, bursts, losses and drift."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from tests.xdf import Stream, xdf_of
from volition.drivers.boards import board_descriptions
from volition.drivers.files.readers import read_recording
from volition.drivers.headers import Header

UNIX_S = 1.7e9
NAMES = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
FOUR = (1, 5, 6, 7)


@dataclass
class Signal:
    """Samples x channels in µV as the amplifier took them, which of them arrive, and when."""

    samples: np.ndarray
    true_s: np.ndarray
    arrival_s: np.ndarray
    arrived: np.ndarray
    codes: np.ndarray
    codes_s: np.ndarray

    @property
    def index(self):
        return np.arange(len(self.true_s))

    def stream(self, header, *columns, stamps_s=None):
        values = np.column_stack(
            [np.broadcast_to(each, len(self.true_s)) if np.isscalar(each) else each for each in columns]
        )
        return Stream(header, values[self.arrived], (self.arrival_s if stamps_s is None else stamps_s)[self.arrived])

    def markers(self, name="Markers", shift_s=0.0, form="int32"):
        values = self.codes.astype(str if form == "string" else int)[:, None]
        return Stream(Header(name, "Markers", 0, 1, form), values, self.codes_s + shift_s)

    def trigger(self):
        """A channel carries one code at a time, so those of one moment follow each other, and a flash's comes first."""
        channel, free = np.zeros(len(self.true_s)), 0
        for code, time_s in zip(self.codes, self.codes_s, strict=True):
            if code not in (32779, 32780, 33285, 33286, 32771, 32772):
                at = max(free, int(np.abs(self.true_s - time_s).argmin()))
                while not self.arrived[at]:
                    at += 1
                channel[at], free = code, at + 1
        return channel

    def padded(self):
        """As a Unicorn's driver gives it: nothing is missing, but the last sample is repeated."""
        held = self.samples[np.maximum.accumulate(np.where(self.arrived, self.index, 0))] + 600_000 * np.linspace(
            -1, 1, 8
        )
        return Signal(held, self.true_s, self.arrival_s, np.ones_like(self.arrived), self.codes, self.codes_s)


def described(name, kind, rate_hz, labels, types=None, unit="", form="float32"):
    count = len(labels)
    return Header(name, kind, rate_hz, count, form, tuple(labels), tuple(types or ["EEG"] * count), (unit,) * count)


def table(header, stream, separator=","):
    return header + "".join(separator.join(f"{value:.4f}" for value in row) + "\n" for row in stream.values.tolist())


MOTION = (0.02, 0.98, 0.05, 0.3, -0.2, 0.1)


def unicorn_combined(signal):
    whole, header = signal.padded(), Header("UN-2024.01.01", "Data", 250, 17)
    return [whole.stream(header, whole.samples, *MOTION, 93, whole.index + 1, signal.arrived), whole.markers()]


def unicorn_split(signal):
    whole = signal.padded()
    parts = {"EEG": whole.samples, "CNT": whole.index[:, None], "BAT": np.full((len(whole.index), 1), 93)}
    parts["VALID"] = signal.arrived[:, None]
    streams = [whole.stream(Header(f"Cap_{key}", key, 250, each.shape[1]), each) for key, each in parts.items()]
    return [*streams, whole.markers()]


def unicorn_recorder(signal):
    whole = signal.padded()
    header = Header("UnicornRecorderLSLStream", "EEG", 250, 13)
    return [whole.stream(header, whole.samples, whole.index + 1, 93, signal.arrived, 4, whole.trigger())]


def unicorn_recorder_csv(signal):
    whole = signal.padded()
    titles = ",".join([*(f"EEG {n}" for n in range(1, 9)), "BAT", "CNT", "VALID", "DT", "TRIG"])
    return table(
        titles + "\n", whole.stream(None, whole.samples, 93, whole.index + 1, signal.arrived, 4, whole.trigger())
    )


def usbamp(signal):
    header = described("g.USBamp", "EEG", 256, NAMES, unit="microvolts")
    return [signal.stream(header, signal.samples), signal.markers("g.USBamp-Markers", form="string")]


def nautilus(signal):
    types = ["Accelerometer", "Counter", "LinkQuality", "BatteryLevel", "DigitalIOs", "ValidationIndicator"]
    header = described("NB-2020", "EEG", 250, [*NAMES, *[""] * 6], ["EEG"] * 8 + types, "uV")
    return [signal.stream(header, signal.samples, 0.98, signal.index + 1, 90, 80, 0, 1), signal.markers()]


def openbci_gui(signal):
    """Each burst is dated backwards from its arrival, so stamps step backwards."""
    late_s = np.repeat(np.random.default_rng(2).exponential(0.006, len(signal.index)), 10)[: len(signal.index)]
    header = Header("obci_eeg1", "EEG", 125, 11)
    return [
        signal.stream(header, signal.samples, 0, 187_500, -187_500, stamps_s=signal.true_s + late_s),
        signal.markers(),
    ]


def muse(signal):
    header = described("Muse", "EEG", 256, ["TP9", "AF7", "AF8", "TP10", "Right AUX"], unit="microvolts")
    noise = np.random.default_rng(3).normal(0, 900, len(signal.index))
    motion = Stream(Header("Muse", "ACC", 52, 3), np.ones((52, 3)), signal.true_s[0] + np.arange(52) / 52)
    return [motion, signal.stream(header, signal.samples, noise, stamps_s=signal.true_s), signal.markers()]


def openvibe(signal):
    header = described("openvibeSignal", "signal", 256, [""] * 8, [""] * 8)
    start_s = signal.true_s[0]
    return [signal.stream(header, signal.samples, stamps_s=signal.true_s - start_s), signal.markers(shift_s=-start_s)]


def emotiv(signal):
    header = described(
        "EmotivDataStream-EEG", "EEG", 128, ["Timestamp", "Counter", "Interpolate", *NAMES, "HardwareMarker"]
    )
    times_s = signal.codes_s + UNIX_S
    markers = Stream(
        Header("Cortex", "Markers", 0, 3, "double64"), np.c_[times_s, signal.codes, times_s], signal.codes_s
    )
    return [signal.stream(header, signal.true_s + UNIX_S, signal.index % 128, 0, signal.samples + 4200, 0), markers]


def volts_with_a_trigger(signal):
    header = described("Dry", "EEG", 300, [*NAMES, "TRG"])
    return [signal.stream(header, signal.samples * 1e-6, signal.trigger(), stamps_s=signal.arrival_s + UNIX_S)]


def brainflow(board, counter):
    def file(signal):
        rows = board_descriptions()[board]
        sent = signal.padded() if board == "unicorn" else signal
        columns = dict(zip(rows["eeg_channels"], sent.samples.T, strict=False))
        columns |= {
            rows["package_num_channel"]: counter(sent.index),
            rows["timestamp_channel"]: sent.arrival_s + UNIX_S,
        }
        columns |= {rows["marker_channel"]: sent.trigger()}
        if board == "unicorn":
            columns[rows["other_channels"][0]] = signal.arrived
        return table("", sent.stream(None, *(columns.get(row, 0) for row in range(rows["num_rows"]))), "\t")

    return file


@dataclass(frozen=True)
class Transport:
    """Samples are lost a ``packet`` at a time, and arrive a ``burst`` at a time. ``drift`` is the crystal's error."""

    send: Callable
    rate_hz: float
    packet: int = 1
    burst: int = 1
    drift: float = 0.0
    rows: tuple = tuple(range(8))

    def signal(self, source, loss=0.0, seed=0):
        recording = read_recording(source)
        stamps_s, rng = recording.eeg.stamps_s + 1000, np.random.default_rng(seed)
        true_s = np.arange(stamps_s[0], stamps_s[-1], (1 + self.drift) / self.rate_hz)
        index = np.arange(len(true_s))
        last = np.minimum((index // self.burst + 1) * self.burst - 1, index[-1])
        late_s = rng.exponential(0.001, len(index))[last] * (self.burst > 1)
        arrived = (rng.random(len(index)) >= loss)[index // self.packet] | (index < self.packet)
        codes = {"T0": "800", "T1": "769", "T2": "770"}
        return Signal(
            CubicSpline(stamps_s, recording.eeg.samples[list(self.rows)].T)(true_s),
            true_s,
            true_s[last] + late_s,
            arrived,
            np.array([int(float(codes.get(marker.text, marker.text))) for marker in recording.markers]),
            np.array([marker.time_s + 1000 for marker in recording.markers]),
        )

    def write(self, source, stem, loss=0.0, seed=0):
        sent = self.send(self.signal(source, loss, seed))
        path = stem.with_suffix(".csv" if isinstance(sent, str) else ".xdf")
        path.write_bytes(sent.encode() if isinstance(sent, str) else xdf_of(*sent))
        return path

    def undistorted(self):
        def send(signal):
            return [signal.stream(Header("EEG", "EEG", self.rate_hz, len(self.rows)), signal.samples), signal.markers()]

        return Transport(send, self.rate_hz, rows=self.rows)


SLOW = 250 / 249.89 - 1
TRANSPORTS = {
    "Unicorn LSL": Transport(unicorn_combined, 250, burst=8, drift=SLOW),
    "Unicorn LSL, split": Transport(unicorn_split, 250, burst=8, drift=SLOW),
    "Unicorn Recorder": Transport(unicorn_recorder, 250, burst=25, drift=SLOW),
    "Unicorn Recorder's CSV": Transport(unicorn_recorder_csv, 250, drift=SLOW),
    "g.USBamp": Transport(usbamp, 256, packet=8),
    "g.Nautilus": Transport(nautilus, 250, packet=4, burst=8, drift=-2e-4),
    "OpenBCI GUI": Transport(openbci_gui, 125),
    "Muse": Transport(muse, 256, packet=12, rows=FOUR),
    "OpenViBE": Transport(openvibe, 256),
    "Emotiv": Transport(emotiv, 128, burst=4, drift=3e-4),
    "volts, bursts, Unix time and TRG": Transport(volts_with_a_trigger, 300, burst=15),
    "BrainFlow Cyton": Transport(brainflow("cyton", lambda n: n % 256), 250, burst=120, drift=1e-3),
    "BrainFlow Daisy": Transport(brainflow("cyton-daisy", lambda n: 2 * n % 256), 125, burst=60),
    "BrainFlow Ganglion": Transport(brainflow("ganglion", lambda n: n // 2 % 100 + 101), 200, 2, 4, rows=FOUR),
    "BrainFlow Muse": Transport(brainflow("muse-2", lambda n: n // 12), 256, packet=12, burst=12, rows=FOUR),
    "BrainFlow Unicorn": Transport(brainflow("unicorn", lambda n: n + 1), 250, burst=8, drift=SLOW),
}
