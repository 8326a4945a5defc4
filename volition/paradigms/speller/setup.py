"""What a speller's options come to, for a live run and a rehearsal alike."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from volition.basics.errors import VolitionError
from volition.basics.translation import language_code
from volition.paradigms.speller.options import SpellerOptions, layout_of, stimulus_of, without_effect
from volition.signals.events import USUAL_SEARCH_S
from volition.speller.keyboard.layout import Layout
from volition.speller.keyboard.phrases import checked_phrases
from volition.speller.language.capitals import SentenceCaser
from volition.speller.language.neural.hub import folder_of
from volition.speller.language.neural.predictor import NeuralSetup
from volition.speller.language.neural.source import BUILT_IN_SERVES, NeuralPredictions
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import WordPredictor
from volition.speller.language.sources import ComputedPredictions, PredictionSource
from volition.speller.language.word_lists import list_warnings
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.orders import ADAPTIVE
from volition.speller.stimulation.stimulus import Stimulus
from volition.speller.stimulation.table import STIMULATIONS
from volition.store.home import Person
from volition.store.models import Model
from volition.store.profiles import Profile
from volition.store.words import Names, PersonalWords


@dataclass(frozen=True)
class SpellerSetup:
    """``words`` is where the personal n-grams are kept, if they are learnt."""

    layout: Layout
    stimulus: Stimulus
    settings: SpellerSettings
    ngrams: PersonalNgrams | None
    words: PersonalWords | None
    warnings: tuple[str, ...]
    names: Names = field(default_factory=Names)
    language_model: Path | None = None

    @cached_property
    def sentence_case(self) -> Callable[[str], str]:
        """Reading it for the first time loads a dictionary, so read it before acquisition starts."""
        return SentenceCaser(self.settings.language, self.names.learnt | self.names.added)

    def predictions(self, layout: Layout, in_background: bool = True, waits: bool = True) -> PredictionSource:
        """Only simulated time ``waits`` for a neural model."""
        cased = self.sentence_case if self.settings.own_window or layout.speaks else None
        if self.settings.language == "none" or not layout.letters:
            return PredictionSource(cased)
        if self.language_model:
            names = self.names.learnt | self.names.added
            setup = NeuralSetup(self.language_model, self.settings.language, layout.key_texts, self.ngrams, names)
            return NeuralPredictions(setup, waits, cased)
        return ComputedPredictions(
            WordPredictor(self.settings.language, layout.key_texts, self.ngrams), in_background, cased
        )


def set_up_speller(
    options: SpellerOptions, model: Model | None, person: Person, simulated: bool, own_window: bool
) -> SpellerSetup:
    phrases, (profile, warnings) = [], Profile.salvage(person)
    try:
        phrases = checked_phrases(profile.phrases)
    except VolitionError as error:
        warnings.append(str(error))
    # Another program draws its own keys, which we must not rearrange.
    layout, notes = layout_of(options if own_window else replace(options, language=None), phrases)
    warnings += notes
    stimulus = stimulus_of(options, model)
    warnings += without_effect(options, stimulus)
    code = language_code(options.language or ("en" if own_window else "none"))
    ngrams, names, words, notes = _personal_words(options, person, code, simulated)
    warnings += notes + list_warnings(code)
    settings = SpellerSettings(
        repetitions=options.repetitions,
        confidence=options.confidence or SpellerSettings.confidence,
        selections=options.selections,
        layout=layout.pages if own_window or options.layout else None,
        language=code,
        adapt=own_window if options.adapt is None else options.adapt,
        own_window=own_window,
        adaptive_order=own_window and stimulus.order == ADAPTIVE and not options.repetitions,
        flashes_per_repetition=STIMULATIONS[stimulus.stimulation].flashes_per_repetition,
        sends=options.send,
        usual_search_s=profile.search_s if profile.search_s and not simulated else USUAL_SEARCH_S,
    )
    folder, notes = _language_model(options.language_model, code)
    return SpellerSetup(layout, stimulus, settings, ngrams, words, (*warnings, *notes), names, folder)


def _language_model(name: str | None, code: str) -> tuple[Path | None, list[str]]:
    """Its folder, or a warning. Nothing is downloaded here."""
    if name and code == "none":
        return None, ["With no --language, nothing is predicted, so --language-model is not used."]
    try:
        return folder_of(name) if name else None, []
    except VolitionError as error:
        return None, [f"{error} {BUILT_IN_SERVES}"]


def _personal_words(
    options: SpellerOptions, person: Person, code: str, simulated: bool
) -> tuple[PersonalNgrams | None, Names, PersonalWords | None, list[str]]:
    """The n-grams and names that are used, where new words are kept, and any warnings."""
    if not options.learn_words:
        return None, Names(), None, []
    stored_as = "en" if code == "none" else code  # With no prediction, names still get their capitals.
    own = PersonalWords(person, stored_as, simulated)
    if options.names_only:
        files = [PersonalWords(Person(), stored_as), PersonalWords(person, stored_as)]
    else:
        files = [PersonalWords(person, stored_as), own] if simulated else [own]
    ngrams, names, warnings = PersonalNgrams(), Names(), []
    for file in files:
        counts, written, damage = file.salvage()
        ngrams, names = ngrams + PersonalNgrams(*counts), names | written
        warnings += damage
    if code == "none":
        return None, names, None, warnings
    if options.names_only:
        return PersonalNgrams(names=frozenset(names.added)) if names.added else None, names, None, warnings
    return replace(ngrams, names=frozenset(names.added)), names, own, warnings
