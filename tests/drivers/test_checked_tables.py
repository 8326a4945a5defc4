"""A guess at a table's separator, columns or device is kept only if the table bears it out."""

import numpy as np
import pytest
from scipy.signal import iirnotch, lfilter

from tests.drivers.recorded import arrivals, guess, held, inspected, motion, noise, text_of, timing_warnings
from tests.xdf import Stream, xdf_of
from volition.basics.errors import VolitionError
from volition.calibration.runs import read_run
from volition.drivers.boards import board_descriptions
from volition.drivers.headers import Header
from volition.drivers.intake.devices import UNICORN_EEG
from volition.drivers.intake.reading import Reading

COUNT = 1000
RNG = np.random.default_rng(0)
ROWS = np.arange(COUNT)
FOUR = ("F3", "F4", "O1", "O2")
EEG, TIME = noise(RNG, FOUR, COUNT), {"time": ROWS / 128}
MOTION = motion(RNG, COUNT)
CUES = np.where(ROWS % 400 == 100, 769, 0)


def numbered(first, last):
    return tuple(f"Ch{number}" for number in range(first, last + 1))


def unnamed(count, **options):
    return noise(RNG, numbered(1, count), COUNT, **options)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.csv"


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize("offset", [0, 800])
@pytest.mark.parametrize(
    ("separator", "decimal"), [(" ", ","), ("  ", "."), ("\t", ","), (";", ","), ("|", ","), (", ", ","), (", ", ".")]
)
def test_each_separator_and_decimal_mark(path, separator, decimal, offset, header):
    columns = noise(RNG, FOUR, 100, offset)
    path.write_text(text_of(columns, header, separator, decimal))
    assert read_run(path, Reading(rate_hz=250)).recording.eeg.samples.tolist() == [
        list(each) for each in columns.values()
    ]


DATES = np.char.replace(np.datetime_as_string(np.datetime64("2024-05-01T10:00") + 4 * ROWS.astype("m8[ms]")), "T", " ")
AWKWARD = {
    "a date among spaces": text_of({"time": DATES, **EEG}, separator=" "),
    "titles with spaces": text_of({"time (s)": ROWS / 250, **{f"{k} (uV)": v for k, v in EEG.items()}}, separator=" "),
    "a semicolon in every marker": text_of({"time": ROWS / 250, **EEG, "subject": "a;b"}),
    "a list in every row": text_of({"time": ROWS / 250, **EEG, "session": "1 2 3"}),
    "a semicolon at each line's end": text_of({"time": ROWS / 250, **EEG}).replace("\n", ";\n"),
    "R's row names": "time F3 F4 O1 O2\n" + text_of({"": ROWS + 1, "time": ROWS / 250, **EEG}, False, " "),
    "a constant time first": text_of({"timestamp": 1.7e9, "time": ROWS / 250, **EEG}),
    "times that count samples": "fs = 250\n" + text_of({"time": ROWS, **EEG}),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_the_next_reading_is_tried(path, name):
    found = inspected(path, AWKWARD[name])
    assert (found.eeg.channels, found.eeg.rate, timing_warnings(found)) == (FOUR, 250, [])


@pytest.mark.parametrize("header", [True, False])
def test_commas_that_are_both_separator_and_decimal_mark_are_refused_unless_the_flag_says(path, header):
    with pytest.raises(VolitionError, match="--separator comma"):
        inspected(path, text := text_of(EEG, header, decimal=","), rate_hz=250)
    assert guess(inspected(path, text, rate_hz=250, separator="comma"), "separator").value == "comma"


def test_marks_between_thousands_are_not_taken_for_the_separator(path):
    columns = {name: [f"{value + 4200:,.2f}" for value in values] for name, values in EEG.items()}
    with pytest.raises(VolitionError, match="plain number"):
        inspected(path, text_of(columns, separator="\t"), rate_hz=128)


def test_times_that_start_again_with_each_epoch(path):
    found = inspected(path, text_of({"time": ROWS % 200 / 250, **EEG}))
    assert (found.eeg.rate, "5 pieces" in found.warnings[0], "Gaps in the EEG: 4" in found.warnings[1]) == (
        250,
        True,
        True,
    )


def test_a_flag_that_cannot_apply_is_refused_or_warned_of(volition, path):
    path.write_text(text_of(TIME | EEG))
    assert "--separator" in volition("inspect", path, "--separator", "tab").error
    assert "--separator" in volition("inspect", path, "--separator", "colon").error
    assert "--stream has no effect" in volition("inspect", path, "--stream", "cyton").out
    (xdf := path.with_suffix(".xdf")).write_bytes(
        xdf_of(Stream(Header("A", "EEG", 128, 1), EEG["F3"][:, None], ROWS / 128))
    )
    assert "--separator has no effect" in volition("inspect", xdf, "--separator", "tab").out


def sparse(values, every):
    return np.where(ROWS % every == 0, values.astype(str), "")


EXTRAS = {
    "a gyroscope and contact quality": {
        **{axis: held(RNG, [21, 22, 23], COUNT, 30) for axis in "XY"},
        **{f"Q{name}": held(RNG, [0, 4, 5], COUNT, 128) for name in (*FOUR, "X")},
    },
    "Mind Monitor's measures": {"Mellow": held(RNG, [0, 0, 0, 100], COUNT, 99), "Concentration": 0},
    "EmotivPRO's": {
        "PM.Focus.Scaled": sparse(RNG.random(COUNT).round(3), 64),
        "FE.BlinkWink": sparse(RNG.choice(["neutral", "blink"], COUNT), 4),
        "MC.ActionPower": sparse(RNG.integers(0, 2, COUNT), 16),
    },
    "NeuroSky's": {"poorSignal": held(RNG, [0, 0, 200], COUNT, 128), "lowAlpha": held(RNG, range(9999), COUNT, 128)},
    "a measure under any name": {"Ruhe": held(RNG, RNG.random(50).round(3), COUNT, 12), "Licht": 7},
    "a level that wanders": {"Pegel": 50 + np.repeat(RNG.choice([-1, 1], 100).cumsum(), 10)},
    "a level that flickers": {"Kontakt": RNG.integers(1, 5, COUNT)},
    "a smooth measure": {"Wachheit": np.sin(ROWS / 90).round(4)},
    "motion under any name": dict(zip("abcdef", MOTION.values(), strict=True)),
}


@pytest.mark.parametrize("name", EXTRAS)
def test_motion_quality_and_derived_measures_are_neither_eeg_nor_markers(path, name):
    found = inspected(path, text_of(TIME | EXTRAS[name] | EEG | {"y" if "Mind" in name else "Aufgabe": CUES}))
    assert (found.eeg.channels, found.markers, timing_warnings(found)) == (FOUR, {"769": 3}, [])
    told = ", ".join(each.value for each in found.guesses if each.subject.startswith("not ")).split(", ")
    assert set(EXTRAS[name]) <= set(told)


def test_electrodes_with_other_names_stay_even_when_flat(path):
    others = noise(RNG, ("Mastoid", "F3-C3"), COUNT) | {"A1": 0, "Ch9": 187_500}
    assert inspected(path, text_of(TIME | EEG | others)).eeg.channels == (*FOUR, *others)


def test_classes_that_are_held_without_a_rest_are_still_markers(path):
    found = inspected(path, text_of(TIME | EEG | {"Aufgabe": 1 + ROWS // 250 % 2}), events="1=left,2=right")
    assert found.classes == {"left": 2, "right": 2}


def test_the_flag_makes_eeg_of_any_column(path):
    found = inspected(path, text_of(TIME | EEG | {"Mellow": EEG["F3"]}), channels="F3,Mellow")
    assert (found.eeg.channels, guess(found, "not EEG")) == (("F3", "Mellow"), None)


def test_emotivs_older_files(path):
    columns = {"COUNTER": ROWS % 129, **noise(RNG, FOUR, COUNT, 4200), "RAW_CQ": 0, "GYROX": 1650, "MARKER": CUES}
    first = f"title:a, recorded:16.09.11 10.40.19, sampling:128, subject:b, labels:{' '.join(columns)}, chan:8\n"
    found = inspected(path, first + text_of(columns, header=False))
    assert (found.eeg.channels, found.eeg.rate, found.markers) == (FOUR, 128, {"769": 3})
    pairs = {f"{name} {kind}": values for name in FOUR for kind, values in (("Value", EEG[name]), ("Quality", 8))}
    found = inspected(path, "title:a, sampling rate:eeg_128;mot_32\n" + text_of(pairs | {"X Value": 3, "Y Value": 4}))
    assert (found.eeg.channels, found.eeg.rate) == (FOUR, 128)


CYTON = {"index": ROWS % 256, **unnamed(8), **{k: v * (ROWS % 10 == 0) for k, v in list(MOTION.items())[:3]}}
BARE = {
    "an Emotiv's 14": (unnamed(14, offset=4200), numbered(1, 14)),
    "8": (unnamed(8), numbered(1, 8)),
    "16 and a counter": (unnamed(16) | {"n": ROWS}, numbered(1, 16)),
    "16, half of them unused": (unnamed(8) | dict.fromkeys("abcdefgh", 0), numbered(1, 16)),
    "a Cyton's": (CYTON | {"unused": 0}, numbered(2, 9)),
    "an index first": ({"n": ROWS} | unnamed(8), numbered(1, 8)),
    "4 and motion": (unnamed(4) | MOTION | {"battery": held(RNG, [93.3, 86.7], COUNT, 300)}, numbered(1, 4)),
}


@pytest.mark.parametrize("name", BARE)
def test_a_number_of_columns_tells_neither_the_device_nor_the_rate(path, name):
    columns, channels = BARE[name]
    with pytest.raises(VolitionError, match="--rate"):
        inspected(path, text := text_of(columns, header=False))
    found = inspected(path, text, rate_hz=250)
    assert (found.eeg.channels, guess(found, "device"), found.markers) == (channels, None, {})


def test_names_are_given_to_the_electrodes_and_not_to_a_counter_before_them(path):
    path.write_text(text_of(CYTON, header=False))
    recording = read_run(path, Reading(",".join(UNICORN_EEG), rate_hz=250)).recording
    assert recording.info.rows(UNICORN_EEG) == list(range(1, 9))


@pytest.mark.parametrize(
    ("extras", "sign"),
    [
        (
            MOTION | {"battery": 93.3, "n": ROWS + 7, "valid": 1, "dt": RNG.gamma(4, 1, COUNT).round(2), "t": CUES},
            "gravity",
        ),
        (dict(list(MOTION.items())[3:]) | {"n": ROWS, "valid": 1}, "validity"),
        ({"n": ROWS, "t": CUES}, "counter"),
        (unnamed(8, offset=250_000), "offsets"),
    ],
)
def test_a_unicorn_is_recognised_by_what_its_columns_hold(path, extras, sign):
    found = inspected(path, text_of(unnamed(8) | extras, header=False))
    assert (found.eeg.channels, found.eeg.rate, sign in guess(found, "device").evidence) == (UNICORN_EEG, 250, True)
    assert found.markers == ({"769": 3} if "t" in extras else {})


@pytest.mark.parametrize("is_notched", [False, True])
def test_the_mains_bears_out_a_unicorns_rate(path, is_notched):
    eeg = RNG.normal(0, 20, (8, 2500))
    eeg = lfilter(*iirnotch(50, 10, 250), eeg) if is_notched else eeg + 30 * np.sin(np.arange(2500) * 0.4 * np.pi)
    columns = dict(enumerate(eeg.round(2)))
    found = inspected(path, text_of(columns, header=False))
    assert (found.eeg.channels, found.eeg.rate, "50 Hz" in guess(found, "rate").evidence) == (numbered(1, 8), 250, True)
    assert inspected(path, text_of(columns | {"trigger": 0}, header=False)).eeg.channels == UNICORN_EEG


@pytest.mark.parametrize(
    ("name", "kind", "count"), [("Amp", "Data", 17), ("Amp", "EEG", 9), ("not-unicorn", "EEG", 16)]
)
def test_a_stream_with_eeg_where_a_unicorn_has_none_is_no_unicorn(tmp_path, name, kind, count):
    stream = Stream(Header(name, kind, 250, count), RNG.normal(0, 20, (COUNT, count)), ROWS / 250)
    assert inspected(tmp_path / "a.xdf", xdf_of(stream)).eeg.channels == numbered(1, count)


def test_brainflows_columns_are_checked_too(path):
    board = board_descriptions()["cyton"]
    columns = dict.fromkeys(range(board["num_rows"]), 0) | {
        0: ROWS % 256,
        board["timestamp_channel"]: 1.7e9 + ROWS / 250,
    }
    columns |= dict(zip(board["eeg_channels"], unnamed(8).values(), strict=True))
    with pytest.raises(VolitionError, match="not from a board 'ganglion'"):
        inspected(path, text_of(columns, False, "\t"), stream="ganglion")
    del columns[board["marker_channel"]]  # As older versions wrote it.
    assert "cyton" in guess(inspected(path, text_of(columns, False, "\t")), "device").value
    found = inspected(path, text_of(unnamed(22) | {"time": 1.7e9 + ROWS / 250}, False, "\t"))
    assert (found.eeg.channels, guess(found, "device")) == (numbered(1, 22), None)


@pytest.mark.parametrize("seed", range(30))
def test_a_random_table_is_read_rightly_or_refused_with_the_cause(path, seed):
    rng = np.random.default_rng(seed)
    rate_hz, has_header, has_times = int(rng.choice([125, 128, 200, 250])), rng.random() < 0.7, rng.random() < 0.85
    separator, decimal = rng.choice([",", ";", "\t", " ", "|", ", "]), rng.choice([".", ","])
    count, burst = round(rate_hz * rng.uniform(16, 22)), int(rng.choice([1, 1, 5, 12, 60]))
    lost = round(rate_hz * rng.choice([0, 0, 1.5, 3])) // burst * burst * has_times
    taken = np.arange(count) + lost * (np.arange(count) >= int(0.7 * count) // burst * burst)
    timing = {
        "jitter_s": rng.choice([0, 0.002, 0.01]),
        "stall_s": rng.choice([0, 0.5, 2]),
        "speed": rng.choice([2, 99]),
    }
    stamps_s = arrivals(rng, taken / rate_hz, burst, chunk=rng.choice([1, burst]), **timing) + rng.choice([5, 1.7e9])
    names = tuple(rng.permutation(["Fz", "Cz", "Pz", "C3", "C4", "O1", "O2"])[: rng.integers(2, 8)].tolist())
    eeg = noise(rng, names, count, rng.choice([0, 800, 4200]))
    groups = [
        motion(rng, count),
        {"n": taken % 256},
        {f"Q{names[0]}": held(rng, [2, 3, 4], count, 128), "Ruhe": held(rng, rng.random(40).round(3), count, 25)},
    ]
    extras = {title: values for group in groups if rng.random() < 0.5 for title, values in group.items()}
    columns = ({"time": stamps_s.round(4)} if has_times else {}) | eeg | extras
    columns["Aufgabe"] = np.where(np.arange(count) % 500 == 200, 769, 0)
    text = text_of(columns, has_header, separator, decimal)
    try:
        found = inspected(path, text)
    except VolitionError as error:
        if (separator, decimal) == (",", ","):
            assert "decimals" in str(error)
            return
        assert "--rate" in str(error)
        assert not has_times
        found = inspected(path, text, rate_hz=rate_hz)
    recording = read_run(path, Reading(rate_hz=rate_hz)).recording
    assert recording.eeg.samples[recording.info.rows(found.eeg.channels)].tolist() == [list(v) for v in eeg.values()]
    assert (found.eeg.rate, found.markers) == (rate_hz, {"769": len(range(200, count, 500))})
    assert [each.split(",")[0] for each in timing_warnings(found)] == (["Gaps in the EEG: 1"] if lost else [])
