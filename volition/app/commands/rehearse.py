from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from volition.app.commands.shared import groups, output
from volition.app.commands.shared import options as o
from volition.basics.errors import VolitionError

if TYPE_CHECKING:
    from volition.drivers.intake.reading import Reading
    from volition.paradigms.speller.options import SpellerOptions


@groups.with_options(reading=groups.reading, speller=groups.speller)
def rehearse(
    recording: Annotated[Path, Argument(help="A recording of the person copying text.")],
    model: o.ModelPath = None,
    sentences: Annotated[Path | None, Option(help="A file of sentences to copy, one to a line.")] = None,
    confidence: o.Confidence = None,
    language_model: o.LanguageModel = None,
    learn_words: Annotated[bool, Option(help="Use the person's own words. A rehearsal never adds to them.")] = True,
    subject: o.Subject = "default",
    search_time: o.SearchTime = 2.0,
    disturb: o.Disturb = None,
    seed: o.Seed = None,
    as_json: o.Json = False,
    *,
    speller: "SpellerOptions",
    reading: "Reading",
) -> None:
    """Predict typing speed from a person's real responses, to compare settings without tiring them."""
    from volition.app.commands.shared.language_model import fetch
    from volition.calibration.runs import read_run
    from volition.calibration.speller.measures import SENTENCES
    from volition.paradigms.running import model_for, require_stimulation
    from volition.paradigms.speller import rehearsing
    from volition.paradigms.speller.options import goal_of
    from volition.paradigms.speller.setup import set_up_speller
    from volition.paradigms.table import of_run
    from volition.store.home import Person
    from volition.store.models import load_model

    if sentences and speller.text:
        raise VolitionError("--sentences and --text both say what to copy. Give one of the two.")
    person = Person(subject)
    run = read_run(recording, reading)
    stimulation = speller.stimulation or (held.stimulation if (held := of_run(run)) else None)
    used = load_model(model) if model else model_for(person, "speller", stimulation).model
    require_stimulation(used, speller.stimulation)
    options = replace(speller, confidence=confidence, learn_words=learn_words, language_model=language_model)
    fetch(language_model)
    speller_setup = set_up_speller(options, used, person, simulated=False, own_window=True)
    texts = [speller.text] if speller.text else SENTENCES
    goals, notes = (
        rehearsing.read_sentences(sentences, speller_setup.layout)
        if sentences
        else ([goal_of(text, speller_setup.layout) for text in texts], [])
    )
    with output.progress_bar("Rehearsing") as progress:
        responses, more = rehearsing.scores_to_rehearse(run, used, reading, disturb or None)
        found, trouble = rehearsing.rehearse(
            responses, goals, speller_setup, options.inter_selection_s, search_time, seed or 0, progress
        )
    output.warn(warnings := [*speller_setup.warnings, *notes, *more, *trouble])
    simulated = run.recording.settings.simulated
    text = found.describe(speller_setup.stimulus.stimulation) + (" The person was simulated." if simulated else "")
    output.result(as_json, {**asdict(found), "simulated": simulated, "warnings": warnings}, text)
