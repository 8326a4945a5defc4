"""Typing speed, simulated with real held-out scores: python -m benchmarks.typing_speed DATA_FOLDER [PART...]

The parts are plain, english, neural, other, preparation, away and rest. With none named, all of them run. A row of
speeds has the mean characters a minute, the share of wrong selections, and each person's characters a minute.
"""

import sys
import time
from collections import Counter
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from joblib import Parallel, delayed

from benchmarks import p300
from volition.signals.events import USUAL_SEARCH_S
from volition.speller.decoding.model import SpellerParameters
from volition.speller.keyboard.localisation import localised
from volition.speller.keyboard.state import INTER_SELECTION_S, WAKE
from volition.speller.language.neural import hub
from volition.speller.language.neural.predictor import NeuralPredictor, NeuralSetup
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import WordPredictor
from volition.speller.language.sources import ComputedPredictions
from volition.speller.rehearsal import HeldOutScores, Rehearsal
from volition.speller.selector import MOST_REPETITIONS, Selector
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.stimulus import Stimulus
from volition.speller.task import SpellerTask

# All model-written, for this benchmark.
OTHER_TEXTS = {
    "Names": ("en", "ZYBEK|ORIEL|NKECHI|TADHG|LLANELLI|XIOMARA|BJARNE|OSHKOSH"),
    "Random strings": ("en", "QXJVB|KZWMP|HGTRE|YUFDN|LCOAS|IVKQW"),
    "German": (
        "de",
        "BITTE MACH DAS FENSTER AUF|ICH HÄTTE GERN EINEN TEE|MEINE SCHULTER TUT HEUTE WEH|WANN KOMMT MEINE SCHWESTER|"
        "DAS NEUE KISSEN IST BESSER|DANKE FÜR DEINEN BESUCH",
    ),
    "Spanish": (
        "es",
        "ABRE LA VENTANA POR FAVOR|QUIERO UN POCO DE AGUA|HOY ME DUELE EL HOMBRO|CUÁNDO VIENE MI HERMANA|"
        "LA ALMOHADA NUEVA ES MEJOR|GRACIAS POR TU VISITA",
    ),
}


SEARCH_TIMES_S = (1.0, 2.0, 3.5)


class AttentiveSelector(Selector):
    """It takes the person to attend from the first flash, as it must when another program shows the keys."""

    most_repetitions = MOST_REPETITIONS

    def open(self, start, likelihood):
        super().open(replace(start, shown_s=None), likelihood)


@dataclass(frozen=True)
class Speller:
    """The default speller, or the same with a part switched off."""

    code: str = "en"
    inter_selection_s: float | None = None
    allows_for_search: bool = True
    is_neural: bool = False

    @property
    def layout(self):
        return localised("talk", self.code)

    def selector(self):
        settings = SpellerSettings(layout=self.layout.pages, own_window=True, adaptive_order=True)
        kind = Selector if self.allows_for_search else AttentiveSelector
        return kind(settings, lambda layout: ComputedPredictions(_cached_predictor(self.code, layout, self.is_neural)))

    def task(self, seed=0):
        return SpellerTask(self.layout, Stimulus(), self.inter_selection_s, lambda: None, seed)


DEFAULT, PLAIN = Speller(), Speller(inter_selection_s=INTER_SELECTION_S, allows_for_search=False)
NEURAL = Speller(is_neural=True)


@cache
def _cached_predictor(code, layout, is_neural):
    if is_neural:
        return cache(NeuralPredictor(NeuralSetup(hub.folder_of(hub.RECOMMENDED), code, layout.key_texts)))
    return cache(WordPredictor(code, layout.key_texts, None))


def held_out(data, only=""):
    everyone = {name: runs for name, runs in p300.people(data).items() if name.startswith(only)}
    return [
        HeldOutScores(*p300.labelled_scores(model, test)[::-1], SpellerParameters.from_arrays(model.arrays).score_model)
        for _, model, test in p300.fit_all(everyone)
    ]


def messages(data):
    return (data / "text/messages.txt").read_text().upper().splitlines()[:100]


def effort(responses, sentences, speller, search_s=USUAL_SEARCH_S, seed=0):
    return Rehearsal(responses, seed, search_s).copy(sentences, speller.task(seed), speller.selector)


def by_person(everyone, sentences, speller, search_s=USUAL_SEARCH_S):
    """Each person types all the sentences: every other one with each of their two fits."""
    efforts = Parallel(-1)(
        delayed(effort)(responses, sentences[fit % 2 :: 2], speller, search_s, fit)
        for fit, responses in enumerate(everyone)
    )
    return [first + second for first, second in zip(efforts[::2], efforts[1::2], strict=True)]


def print_row(name, efforts):
    speeds = np.array([each.characters_per_minute for each in efforts])
    wrong = np.mean([each.wrong_share for each in efforts])
    print(f"{name} | {speeds.mean():.2f} | {wrong:.2%} |", *(f"{each:.1f}" for each in speeds), flush=True)


def keys_while_away(responses, hours, speller=DEFAULT):
    """The keys pressed by somebody who attends none, if the speller never rested."""
    selector, rehearsal = speller.selector(), Rehearsal(responses)

    def restless():
        for step in DEFAULT.task().spell(selector):
            yield step
            selector.keyboard.paused = False

    return rehearsal.play(restless(), selector, 3600 * hours).pressed


def false_wakings(responses, hours):
    selector = DEFAULT.selector()
    selector.keyboard.paused = True
    Rehearsal(responses).play(DEFAULT.task().spell(selector), selector, 3600 * hours)
    return selector.keyboard.pressed[WAKE], selector.keyboard.calls


def waking_seconds(responses):
    """The mean of twenty, each after two minutes of rest, from the moment that the person looks at the key."""
    rehearsal, times_s = Rehearsal(responses), []
    for _ in range(20):
        selector, task = DEFAULT.selector(), DEFAULT.task()
        selector.keyboard.paused = True
        rehearsal.play(task.spell(selector, "{away}{away}"), selector, 600)
        interval_s = selector.keyboard.interval_s  # The wake key is then shown for a third of it.
        times_s.append(rehearsal.play(task.spell(selector, "{wake}"), selector, 600).seconds - interval_s * 4 / 3)
    return round(float(np.mean(times_s)))


def _each(everyone, work, *arguments):
    return Parallel(-1)(delayed(work)(responses, *arguments) for responses in everyone)


def _at_each_search_time(name, data, everyone, speller):
    for search_s in SEARCH_TIMES_S:
        print_row(f"{name}, searching for {search_s:g} s", by_person(everyone, messages(data), speller, search_s))


def plain(data, everyone):
    _at_each_search_time("A fixed interval, and attention from the first flash", data, everyone, PLAIN)


def english(data, everyone):
    _at_each_search_time("The default", data, everyone, DEFAULT)


def neural(data, everyone):
    _download()
    _at_each_search_time("With the neural language model", data, everyone, NEURAL)


def other(data, everyone):
    """These are short, so each fit types all of them."""
    _download()
    for name, (code, texts) in OTHER_TEXTS.items():
        spellers = (
            {"plain": PLAIN, "default": DEFAULT, "neural": NEURAL} if code == "en" else {"default": Speller(code)}
        )
        for kind, speller in spellers.items():
            twice = [text for text in texts.split("|") for _ in range(2)]
            print_row(f"{name}, {kind}", by_person(everyone, twice, speller))


def _download():
    if hub.needs_download(hub.RECOMMENDED):
        hub.download(hub.RECOMMENDED, lambda done: None)


def preparation(data, everyone):
    layout, times_ms = DEFAULT.layout, []
    predictor = WordPredictor("en", layout.key_texts, PersonalNgrams.of("\n".join(messages(data)), "en"))
    for text in (sentence[:length] for sentence in messages(data)[:30] for length in range(len(sentence))):
        started = time.perf_counter()
        predictor(text)
        times_ms.append(1000 * (time.perf_counter() - started))
    print(
        f"preparing a selection: median {np.median(times_ms):.0f} ms, 99% within {np.percentile(times_ms, 99):.0f} ms"
    )


def away(data, everyone):
    _download()
    for kind, speller in (("default", DEFAULT), ("neural", NEURAL)):
        keys = _each(everyone, keys_while_away, 1, speller)
        print(f"Keys typed while looking away, {kind}: {np.mean(keys):.1f} an hour, at most {max(keys)}", flush=True)


def rest(data, everyone):
    wakings, calls = zip(*_each(everyone, false_wakings, 24), strict=True)
    counts = ", ".join(f"{count} for {fits} fits" for count, fits in sorted(Counter(wakings).items()))
    print(f"False wakings in 24 hours of rest: {counts}; {sum(calls)} false calls", flush=True)
    print("Seconds that a wanted waking takes, for each fit:", *_each(everyone, waking_seconds), flush=True)


if __name__ == "__main__":
    from benchmarks import typing_speed  # Under its own name, so that the workers can import its functions.

    folder = Path(sys.argv[1])
    responses = held_out(folder)
    for part in sys.argv[2:] or ("plain", "english", "neural", "other", "preparation", "away", "rest"):
        getattr(typing_speed, part)(folder, responses)
