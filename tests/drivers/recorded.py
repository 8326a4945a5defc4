"""Tables and stamps as recorders make them, with the truth known."""

import numpy as np

from volition.calibration.inspection import inspect_run
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading


def text_of(columns, header=True, separator=",", decimal="."):
    """``columns`` maps each title to its values, or to one value for all rows."""
    count = max(np.size(values) for values in columns.values())
    cells = [np.broadcast_to(values, count).tolist() for values in columns.values()]
    rows = [[str(cell).replace(".", decimal) for cell in row] for row in zip(*cells, strict=True)]
    return "".join(separator.join(row) + "\n" for row in ([list(columns)] if header else []) + rows)


def inspected(path, content, **flags):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return inspect_run(read_run(path, Reading(**flags)))


def guess(found, subject):
    return next((each for each in found.guesses if each.subject == subject), None)


def timing_warnings(found):
    return [each for each in found.warnings if any(word in each for word in ("lost", "Gaps", " Hz", "reset"))]


def noise(rng, names, count, offset=0.0, size=20.0):
    return {name: (offset + rng.normal(0, size, count)).round(3) for name in names}


def held(rng, levels, count, length):
    return np.repeat(rng.choice(levels, count // length + 1), length)[:count]


def motion(rng, count):
    """An accelerometer at rest, and a gyroscope."""
    axes = {f"acc{axis}": g + rng.normal(0, 0.003, count) for axis, g in zip("XYZ", (0.03, -0.94, -0.34), strict=True)}
    axes |= {f"gyro{axis}": rng.normal(1, 0.8, count) for axis in "XYZ"}
    return {name: values.round(3) for name, values in axes.items()}


def arrivals(rng, true_s, burst=1, jitter_s=0.0, stall_s=0.0, stall_at=0.3, speed=2.5, chunk=1):
    """Stamps of samples that arrive a ``burst`` at a time, and after a stall ``speed`` times as fast as they are taken.

    Each ``chunk`` of samples is dated backwards from its arrival, as LSL does.
    """
    index, period_s = np.arange(len(true_s)), np.median(np.diff(true_s))
    last = np.minimum(index // burst * burst + burst - 1, index[-1])
    arrived_s = np.maximum.accumulate(true_s[last] + jitter_s * rng.exponential(1, len(index))[last])
    if stall_s:
        at = int(stall_at * len(index)) // burst * burst
        backlog_s = arrived_s[at] + stall_s + (last[at:] - last[at]) * period_s / speed
        arrived_s[at:] = np.maximum(arrived_s[at:], backlog_s)
    return arrived_s - (np.minimum(index // chunk * chunk + chunk - 1, index[-1]) - index) * period_s
