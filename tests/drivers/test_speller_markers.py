"""Guesses at what a speller's markers mean are checked against the whole file."""

import numpy as np
import pytest
from scipy.io import savemat

from tests.speller_files import (
    RATE_HZ,
    assert_read_rightly,
    flashes_of,
    openvibe_codes,
    selections_of,
    spell,
    write_bci2000,
    write_gtec,
    write_marker_xdf,
    write_openvibe_csv,
)
from volition.basics.errors import VolitionError
from volition.calibration.runs import read_run
from volition.drivers.intake.reading import Reading
from volition.drivers.markers.dialect import Marker
from volition.drivers.markers.interpretation import interpret
from volition.drivers.markers.translator import Translator
from volition.live.marker_collection import MarkerCollector
from volition.signals.events import Cue

SIX, SEVEN = spell((6, 6), [0, 35]), spell((7, 7), [0, 48])
SEVEN_BY_SEVEN = "33025-33031=rows,33032-33038=columns"


def markers(codes):
    return [Marker(at / RATE_HZ, str(code)) for at, code in codes]


def test_the_matrix_of_a_file_reaches_calibration_and_replay(volition, tmp_path):
    train, test, model = spell((7, 7), [0, 48, 17]), spell((7, 7), [24, 10], seed=1), tmp_path / "model.npz"
    labelled = write_openvibe_csv(tmp_path / "a.csv", train, openvibe_codes(train, cues=False))
    free = write_openvibe_csv(tmp_path / "b.csv", test, openvibe_codes(test, cues=False, labels=False))
    usual = write_openvibe_csv(tmp_path / "c.csv", SIX, openvibe_codes(SIX))
    assert volition("calibrate", labelled, "--output", model, "--method", "z-lda", "--no-report").status == 0
    for path, keys in ((labelled, [0, 48, 17]), (free, [24, 10]), (usual, [0, 35])):
        replayed = volition("replay", path, "--model", model, "--repetitions", 3, "--json").json
        assert [each["key"] for each in replayed["selections"]] == keys
        assert [each for each in replayed["warnings"] if "--events" in each] == []


def test_a_layout_chooses_among_the_matrices_that_fit(volition, tmp_path):
    run, model, layout = spell((3, 5), [0, 1, 2], repetitions=4), tmp_path / "model.npz", tmp_path / "keys.txt"
    path = write_openvibe_csv(tmp_path / "a.csv", run, openvibe_codes(run))
    layout.write_text("A B C D E\nF G H I J\nK L M N O\n")
    assert volition("calibrate", path, "--output", model, "--method", "z-lda", "--no-report").status == 0
    asked = volition("replay", path, "--model", model, "--json").json
    assert (asked["selections"], "fit several matrices (3×5, 2×6)" in asked["warnings"][0]) == ([], True)
    assert volition("replay", path, "--model", model, "--repetitions", 4, "--layout", layout).out == "ABC\n"


def test_replay_says_when_only_custom_chose_the_matrix(volition, tmp_path):
    run, model = spell((5, 7), [1, 9, 17], repetitions=4), tmp_path / "model.npz"
    path = write_openvibe_csv(tmp_path / "a.csv", run, openvibe_codes(run, 6))
    assert volition("calibrate", path, "--output", model, "--method", "z-lda", "--no-report").status == 0
    assumed = volition("replay", path, "--model", model).err
    assert "Matrix: 6×6" in assumed
    assert "5×7" in assumed
    assert "--events overrules" in assumed
    told = volition("replay", path, "--model", model, "--events", "33025-33029=rows,33030-33036=columns", "--json")
    assert "Matrix" not in told.err
    assert [each["key"] for each in told.json["selections"]] == [1, 9, 17]


def test_a_matrix_that_the_targets_settle_has_no_rivals():
    corners = spell((6, 6), [0, 30])  # The last row and the first column.
    assert interpret(markers(openvibe_codes(corners)), None).guesses[-1].rivals == ()


def test_the_guess_at_a_matrix_has_its_evidence():
    guess = interpret(markers(openvibe_codes(SEVEN)), None).guesses[-1]
    assert (guess.value, guess.flag) == (f"7×7 ({SEVEN_BY_SEVEN})", "--events")
    assert guess.evidence.startswith("14 codes flash 6 times each")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda code: 33025 if code == 33027 else code, "no matrix"),
        (lambda code: {33031: 33026, 33026: 33031, 33036: 33029, 33029: 33036}.get(code, code), "hold one key"),
    ],
)
def test_codes_that_fit_no_matrix_select_no_key(change, cause):
    read = interpret(markers((at, change(code)) for at, code in openvibe_codes(SIX)), None)
    assert cause in read.warnings[0]
    assert flashes_of(read) == [(at, (), label) for at, _, _, label in SIX.flashes]


def test_a_matrix_that_the_user_gives_wins_but_is_checked():
    read = interpret(markers(openvibe_codes(SIX)), SEVEN_BY_SEVEN)
    assert {count for count, _ in selections_of(read)} == {49}
    assert "33037, 33038 never flash" in read.warnings[-1]


@pytest.mark.parametrize("events", ["1-6=rows", "1-6=rows,4-9=columns", "6-1=keys", "1-99=rows,100-199=columns"])
def test_half_a_matrix_is_refused(events):
    with pytest.raises(VolitionError, match="gives no matrix"):
        Translator(events)


def test_any_programs_codes_can_be_named_as_rows_and_columns():
    codes = [(at, number + 1) for at, number, _, _ in SEVEN.flashes] + [
        (at, "hit") for at, *_, hit in SEVEN.flashes if hit
    ]
    assert_read_rightly(
        interpret(markers(sorted(codes, key=lambda each: each[0])), "1-7=rows,8-14=columns,hit=target"), SEVEN
    )


def test_a_live_run_says_when_its_matrix_is_contradicted():
    for events, count in ((None, 1), (SEVEN_BY_SEVEN, 0)):
        collector = MarkerCollector(lambda: 0.0, Translator(events), None)
        collector.translator.push(markers(openvibe_codes(SEVEN)))
        assert ["33037, 33038 flash too" in note for note in collector.notes] == [True] * count


def test_a_run_that_was_decoded_live_is_read_as_it_was_then():
    sent, live = markers(openvibe_codes(SEVEN)), Translator()
    read = interpret(sent, None, was_decoded=True)
    assert (list(read.events), "read as 6×6" in read.warnings[-1]) == (live.push(sent) + live.finish(), True)


@pytest.mark.parametrize("lead", [2, 4, 10, -4, -10])
def test_a_flash_is_at_its_onset_code_however_the_stream_pauses(lead):
    sent = markers(openvibe_codes(SIX, lead=lead))
    read, live = interpret(sent, None), Translator()
    assert_read_rightly(read, SIX)
    events = []
    for marker, following in zip(sent, [*sent[1:], sent[-1]], strict=True):
        events += live.push([marker]) + (live.settle() if following.time_s - marker.time_s > 0.1 else [])
    assert (events + live.finish(), read.warnings) == (list(read.events), ())


def test_a_lost_line_does_not_shift_the_later_ones():
    lost = SIX.flashes[7][0]
    read = interpret(markers(each for each in openvibe_codes(SIX, lead=4) if each[0] != lost - 4), None)
    assert flashes_of(read) == [(at, (), None) if at == lost else (at, keys, hit) for at, _, keys, hit in SIX.flashes]
    assert read.warnings[0].startswith("1 flashes lack their row or column")


def test_labels_that_contradict_the_cue_are_told_of_and_can_be_swapped():
    sent = markers((at, {33285: 33286, 33286: 33285}.get(code, code)) for at, code in openvibe_codes(SIX))
    assert "not those that hold one key" in interpret(sent, None).warnings[0]
    read = interpret(sent, "33285=nontarget,33286=target")
    assert_read_rightly(read, SIX)
    assert read.warnings == ()


def test_a_cue_for_another_key_is_told_of():
    cued_at = SIX.flashes[0][0] - RATE_HZ
    read = interpret(markers((at, code + (at == cued_at)) for at, code in openvibe_codes(SIX)), None)
    assert_read_rightly(read, SIX)
    assert read.warnings[0].startswith("In 1 selections the target flashes are not those that hold the cued key")


def test_another_scenarios_stimuli_are_no_flashes():
    codes = [(640 * trial + at, code) for trial in range(6) for at, code in ((0, 33025 + trial % 2), (64, 32779))]
    assert interpret(markers(codes), None).events == ()
    cues = interpret(markers(codes), "33025=left,33026=right").events
    assert cues == tuple(Cue(10 * trial, ["left", "right"][trial % 2]) for trial in range(6))


def test_the_users_flashes_replace_a_dialects():
    own = [(at + 1, 2 if is_target else 1) for at, _, _, is_target in SIX.flashes]
    read = interpret(markers(sorted(openvibe_codes(SIX) + own)), "1=nontarget,2=target")
    assert flashes_of(read) == [(at + 1, (), is_target) for at, _, _, is_target in SIX.flashes]
    assert "72 of other markers are left out" in read.warnings[0]


def test_events_that_name_nothing_are_refused_aloud(tmp_path):
    path = write_marker_xdf(tmp_path / "a.xdf", SIX, openvibe_codes(SIX))
    assert "--events has no effect" in read_run(path, Reading(events="T1=left")).warnings[0]
    assert read_run(path, Reading(events="target=target")).warnings == []


def test_markers_beside_the_flashes_bring_no_warning():
    others = [(at + 6, "off") for at, *_ in SIX.flashes] + [(at, "ping") for at in range(0, SIX.length, 12)]
    assert interpret(markers(sorted(openvibe_codes(SIX) + others, key=lambda each: each[0])), None).warnings == ()


def with_trigger(path, codes, soa=12):
    trigger = np.zeros(soa * len(codes) + 100)
    trigger[50 : 50 + soa * len(codes) : soa] = codes
    savemat(path, {"y": np.random.default_rng(0).normal(0, 9, (len(trigger), 2)), "fs": RATE_HZ, "trig": trigger})
    return path


def test_a_third_trigger_code_is_asked_about(volition, tmp_path):
    codes = np.random.default_rng(0).permutation([-1] * 60 + [1, 2] * 10)
    path, events = with_trigger(tmp_path / "a.mat", codes), "-1=nontarget,1=nontarget,2=target"
    assert f'--events "{events}"' in volition("calibrate", path).error
    read = read_run(path, Reading(events=events))
    assert ([label for _, _, label in flashes_of(read)], read.warnings) == ((codes == 2).tolist(), [])
    assert "-1 (×60) come in step" in read_run(path, Reading(events="1=nontarget,2=target")).warnings[0]


def test_two_triggers_are_told_by_their_sign_only_if_targets_are_rare(tmp_path):
    read = read_run(with_trigger(tmp_path / "a.mat", [5, -5, -5, -5] * 3), Reading())
    assert [each.is_target for each in read.events] == [True, False, False, False] * 3
    read = read_run(with_trigger(tmp_path / "a.mat", [-1, 1, 1, 1] * 3), Reading())
    assert (read.events, "most flashes targets" in read.warnings[0]) == ((), True)


def test_slow_even_triggers_are_no_flashes(tmp_path):
    path = with_trigger(tmp_path / "a.mat", [1, -1] * 5, soa=8 * RATE_HZ)
    assert "may be cues" in read_run(path, Reading()).warnings[0]
    assert [cue.label for cue in read_run(path, Reading(events="1=left,-1=right")).events] == ["left", "right"] * 5


@pytest.mark.parametrize(("events", "targets"), [("1=target", 5), ("1=nontarget,-1=target", 20)])
def test_events_explain_a_triggers_codes(tmp_path, events, targets):
    read = read_run(with_trigger(tmp_path / "a.mat", [1, -1, -1, -1, -1] * 5), Reading(events=events))
    assert (len(read.events), sum(each.is_target for each in read.events), read.warnings) == (25, targets, [])


def test_gtecs_single_character_speller(tmp_path):
    run = spell((6, 6), [3, 20], "single")
    assert_read_rightly(read_run(write_gtec(tmp_path / "a.mat", run), Reading()), run)


def test_bci2000s_checkerboard(tmp_path):
    run = spell((6, 6), [3, 20], "scattered")
    assert_read_rightly(read_run(write_bci2000(tmp_path / "a.dat", run, lists_keys=True), Reading()), run)


def test_bci2000_codes_that_are_not_its_lines_select_no_key(tmp_path):
    run = spell((6, 6), [3, 20])
    run.selections = [(key, [(at, 5 * number % 18, keys) for at, number, keys in own]) for key, own in run.selections]
    read = read_run(write_bci2000(tmp_path / "a.dat", run), Reading())
    assert "not the rows and columns of its 6×6 matrix" in read.warnings[0]
    assert flashes_of(read) == [(at, (), label) for at, _, _, label in run.flashes]
