"""What a speller's options come to, for a live run and a rehearsal alike."""

from dataclasses import dataclass, replace

from volition.basics.errors import VolitionError
from volition.basics.translation import language_code
from volition.paradigms.speller.options import SpellerOptions, layout_of, stimulus_of
from volition.speller.keyboard.layout import Layout
from volition.speller.keyboard.localisation import checked_phrases
from volition.speller.language.personal_ngrams import PersonalNgrams
from volition.speller.language.prior import WordPredictor
from volition.speller.language.sources import ComputedPredictions, PredictionSource
from volition.speller.settings import SpellerSettings
from volition.speller.stimulation.orders import ADAPTIVE
from volition.speller.stimulation.stimulus import Stimulus
from volition.store.home import Person
from volition.store.models import Model
from volition.store.profiles import Profile
from volition.store.words import PersonalWords


@dataclass(frozen=True)
class SpellerSetup:
    """``words`` is where the personal n-grams are kept, if they are learnt."""

    layout: Layout
    stimulus: Stimulus
    settings: SpellerSettings
    ngrams: PersonalNgrams | None
    words: PersonalWords | None
    warnings: tuple[str, ...]

    def predictions(self, layout: Layout, in_background: bool = True) -> PredictionSource:
        if self.settings.language == "none" or not layout.letters:
            return PredictionSource()
        return ComputedPredictions(WordPredictor(self.settings.language, layout.key_texts, self.ngrams), in_background)


def set_up_speller(
    options: SpellerOptions, model: Model | None, person: Person, simulated: bool, own_window: bool
) -> SpellerSetup:
    phrases, warnings = [], []
    try:
        phrases = checked_phrases(Profile.load(person).phrases)
    except VolitionError as error:
        warnings.append(str(error))
    # Another program draws its own keys, which we must not rearrange.
    layout, notes = layout_of(options if own_window else replace(options, language=None), phrases)
    warnings += notes
    stimulus = stimulus_of(options, model)
    code = language_code(options.language or ("en" if own_window else "none"))
    words = PersonalWords(person, code, simulated) if options.learn_words and code != "none" else None
    try:
        ngrams = PersonalNgrams(*words.load()) if words else None
    except VolitionError as error:  # Typing goes on, and the file is left as it is.
        ngrams, words = PersonalNgrams(), None
        warnings.append(str(error))
    settings = SpellerSettings(
        repetitions=options.repetitions,
        confidence=options.confidence or SpellerSettings.confidence,
        selections=options.selections,
        layout=layout.pages if own_window or options.layout else None,
        language=code,
        adapt=own_window if options.adapt is None else options.adapt,
        own_window=own_window,
        adaptive_order=own_window and stimulus.order == ADAPTIVE and not options.repetitions,
        sends=options.send,
    )
    return SpellerSetup(layout, stimulus, settings, ngrams, words, tuple(warnings))
