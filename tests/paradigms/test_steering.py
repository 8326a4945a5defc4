"""Training, the game, yes and no, and driving other programs, with the simulator."""

import socket
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest

from tests.outside import give
from tests.support import begin_use, make_decoder, sampled
from volition.basics.errors import VolitionError
from volition.calibration.imagery.best_pair import FITTER
from volition.calibration.runs import decode, read_run
from volition.drivers.intake.reading import Reading
from volition.drivers.source import SourceSettings
from volition.live.headless import simulate
from volition.live.player import Player
from volition.live.rig import Setup, open_rig
from volition.paradigms.imagery import runs
from volition.paradigms.imagery.options import ImageryOptions
from volition.paradigms.imagery.outputs import keys_of
from volition.paradigms.imagery.progress import days_of, level_reached
from volition.paradigms.imagery.replay import recorded_result, scene_builder
from volition.store.home import Person
from volition.store.model_folder import default_model
from volition.store.models import load_model
from volition.store.progress import RunProgress, add_progress, load_progress

LIVE = ("--source", "synthetic", "--headless", "--seed", 2, "--response", 2, "--json")


@contextmanager
def running(path, **options):
    with open_rig(Setup("synthetic", SourceSettings(seed=2), response=2, headless=True)) as rig:
        session, steps = begin_use(rig, load_model(path), ImageryOptions(**options))

        def go_on(until):
            session.deadline_s = rig.clock() + 30
            while not until():
                assert not session.over
                simulate(session, [next(steps)], rig.clock)
                session.step()

        try:
            yield session, go_on
        finally:
            session.close()


def replayed(volition, live, *keys):
    again = volition("replay", live["recording"], "--model", live["started_from"], "--json").json
    return all(again[key] == live[key] for key in ("trials", "decisions", *keys))


def test_the_best_pair_is_found_and_the_other_trials_are_not_taken_for_rest(best_pair):
    model = load_model(best_pair)
    assert len(model.options.classes) == 2
    assert "rest" not in model.options.classes
    assert f"best pair, {' and '.join(model.options.classes)}" in FITTER.verdict(model).text
    assert model.findings.measures["rest"]["commands"]["false_commands"] < 0.15


@pytest.mark.parametrize("flags", sampled([(), ("--switch",)], ()))
def test_the_game_scores_and_replays(volition, best_pair, flags):
    live = volition("imagery", *LIVE, "--model", best_pair, "--task", "game", "--trials", 3, *flags).json
    assert all(each["points"] > 0 for each in live["rounds"])
    assert {each["movement"] is None for each in live["rounds"]} == {True, False}
    assert (live["score"], live["warnings"]) == (sum(each["points"] for each in live["rounds"]), [])
    assert replayed(volition, live, "rounds", "score")
    run = read_run(Path(live["recording"]), Reading())
    assert recorded_result(run, make_decoder(load_model(best_pair), run)).score == live["score"]
    player = Player(run, lambda: (decoder := make_decoder(load_model(best_pair), run), scene_builder(run, decoder)))
    player.advance(6)
    assert (player.scene().origin is not None, player.scene().is_wasp) == (True, live["rounds"][0]["movement"] is None)


@pytest.mark.thorough
def test_a_switch_says_yes_and_no(volition, best_pair):
    live = volition("imagery", *LIVE, "--model", best_pair, "--task", "yes-no", "--switch", "--trials", 7).json
    assert live["spoken"] == ["yes", "no"]
    assert replayed(volition, live, "spoken")


def test_a_pause_drops_a_word_that_is_being_confirmed_and_replay_agrees(best_pair):
    with running(best_pair, task="yes-no", rest_s=2) as (session, go_on):
        decoder = session.decoder
        go_on(lambda: decoder.rule.chosen and decoder.turn and decoder.share_left(decoder.turn) < 0.2)
        session.paused = True
        go_on(lambda: not decoder.rule.chosen)
        assert decoder.answers == []
        session.paused = False
        go_on(lambda: decoder.answers)
    run = read_run(session.recorder.path, Reading())
    decode(run, again := make_decoder(load_model(best_pair), run))
    assert (again.result(), again.result().spoken) == (decoder.result(), ("yes",))


def test_training_learns_rises_a_level_and_is_shown_by_day(volition, best_pair):
    add_progress(Person(), RunProgress("2026-01-05", "training", True, 40, 30, level=2))
    live = volition("imagery", *LIVE, "--model", best_pair, "--task", "training", "--trials", 8).json
    assert live["model"] != live["started_from"]
    _, today = volition("progress", "--json").json["days"]
    assert (today["level"], today["trials"], today["accuracy"]) == (3, 8, live["accuracy"])
    assert min(today["erd_c3"], today["erd_c4"]) < -30
    assert "simulated, few trials" in volition("progress").out


@pytest.mark.thorough
def test_a_higher_level_needs_more_to_reach_a_target(volition, best_pair):
    hits = []
    for level in (1, 8):
        add_progress(Person(), RunProgress("2026-01-05", "training", True, 40, level=level))
        live = volition("imagery", *LIVE, "--model", best_pair, "--task", "training", "--trials", 4).json
        assert replayed(volition, live)
        hits.append(live["hits"])
    assert hits[0] == 4 > hits[1]


def test_simulated_runs_never_count_for_the_real_person():
    real = RunProgress("2026-01-05", "training", False, 30, 15, 0.1, -10, None, 2)
    others = [replace(real, trials=10, right=9, false_commands=0.3), replace(real, simulated=True, right=30, level=8)]
    day, simulated = days_of([real, *others])
    assert day.cells() == ["2026-01-05", "40", "60% (45%–74%)", "15%", "-10%", "–", "2", "–", ""]
    assert simulated.cells()[-1] == "simulated"
    assert [level_reached([real, *others], task, False) for task in ("training", "game")] == [2, 1]


def test_damaged_progress_is_taken_from_its_backup():
    add_progress(Person(), run := RunProgress("2026-01-05", "cursor", False, 20))
    path = Person().folder / "progress.json"
    path.write_text(path.read_text().replace("2026-01-05", "Monday"))
    kept, (warning,) = load_progress(Person())
    assert (kept, "damaged" in warning) == ((run,), True)


def test_a_switch_is_preferred_to_a_later_calibration_that_failed():
    switch = give(Person(), "imagery", better_than_chance=False, measures={"rest": {"better_than_chance": True}})
    give(Person(), "imagery", better_than_chance=False)
    assert default_model(Person(), "imagery").path == switch


class NotedKeyboard:
    """The desktop's own keyboard is tested in test_three_days.py."""

    def __init__(self):
        self.down, self.escape = set(), None
        self.press, self.release = self.down.add, self.down.remove

    def on_escape(self, action):
        self.escape = action

    def close(self):
        self.escape = None


def test_keys_and_udp_rest_whenever_the_run_cannot_be_trusted(best_pair, monkeypatch):
    monkeypatch.setattr(runs, "Keyboard", lambda: keyboard)
    keyboard = NotedKeyboard()
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
        listener.bind(("127.0.0.1", 0))
        listener.setblocking(False)

        def newest():
            datagram = b""
            while True:
                try:
                    datagram = listener.recv(999)
                except BlockingIOError:
                    return dict(line.split() for line in datagram.decode().splitlines())

        with running(best_pair, free=True, press="arrows", udp=str(listener.getsockname()[1])) as (session, go_on):
            person, classes = session.controlled_person, session.decoder.commands
            person.is_controlled, person.movement = True, classes[1]
            go_on(lambda: keyboard.down == {classes[1]})
            assert newest()["ResultCode"] == "2"
            for cause in ("has_focus", "is_covered", "paused"):
                setattr(session, cause, True)
                session.step()
                assert not keyboard.down
                if cause != "has_focus":
                    assert newest() == {
                        "Running": "0",
                        "Signal(0,0)": "0.5000",
                        "Signal(1,0)": "0.5000",
                        "ResultCode": "0",
                    }
                setattr(session, cause, False)
                go_on(lambda: keyboard.down)
            with monkeypatch.context() as silence:
                source = session._acquisition
                silence.setattr(source, "read", lambda timeout_s, read=source.read: read(timeout_s)[:0])
                lost_s = session.clock()
                go_on(lambda: not keyboard.down)
                assert session.clock() - lost_s < 1.2
            go_on(lambda: keyboard.down)
            keyboard.escape()
            assert (keyboard.down, session.over) == (set(), True)
        assert (newest()["Running"], keyboard.escape) == ("0", None)


def test_a_failure_releases_the_key(best_pair, monkeypatch):
    monkeypatch.setattr(runs, "Keyboard", lambda: keyboard)
    keyboard = NotedKeyboard()
    with running(best_pair, switch=True, press="go=a", rest_s=2) as (session, go_on):
        go_on(lambda: keyboard.down == {"a"})
        monkeypatch.setattr(session.decoder, "feed", lambda chunk, events: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            session.close()
        assert not keyboard.down


def test_the_keys_of_commands():
    assert keys_of("arrows", ("feet", "left", "rest")) == {"feet": "down", "left": "left"}
    assert keys_of("Arrows", ("go",)) == {"go": "space"}
    assert keys_of("Left = A, right=enter", ("left", "right")) == {"left": "a", "right": "enter"}
    for text in ("left=esc", "left", "up=a", "left=a,left=b", "rest=a", "left=ä"):
        with pytest.raises(VolitionError, match="--press"):
            keys_of(text, ("left", "right", "rest"))


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (("--task", "chess"), "is not a task"),
        (("--task", "game", "--free"), "Leave --free out"),
        (("--udp", "70000"), "is not a port"),
        (("--udp", "localhost:1"), "is not a port"),
    ],
)
def test_a_mistake_leaves_no_recording(volition, best_pair, flags, cause):
    assert cause in volition("imagery", *LIVE, "--model", best_pair, *flags).error
    assert Person().files("recordings", "*") == []


def test_the_game_needs_a_model_that_has_learnt_rest(volition):
    old = Path(__file__).parents[1] / "stored/3/imagery.npz"
    assert "has not learnt rest" in volition("imagery", *LIVE, "--model", old, "--task", "game").error
    assert "needs a model" in volition("imagery", *LIVE, "--no-calibration", "--task", "yes-no").error
