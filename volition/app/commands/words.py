from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from volition.app.commands.shared import options as o
from volition.app.commands.shared import output


def words(
    files: Annotated[
        list[Path] | None, Argument(help="Text files of the person's writing.", show_default=False)
    ] = None,
    add: Annotated[str, Option(help='Names to offer, with their capitals: "NHS,Saint Ives".', show_default=False)] = "",
    forget: Annotated[str, Option(help="Words to forget, with commas between.", show_default=False)] = "",
    phrases: Annotated[Path | None, Option(help="A text file with the person's phrases, one to a line.")] = None,
    language: Annotated[str, Option(help="The code of their language.")] = "en",
    subject: o.Subject = "default",
    as_json: o.Json = False,
) -> None:
    """Teach the speller a person's names, phrases and writing, and list what it knows."""
    from volition.basics.errors import abridge
    from volition.basics.translation import language_code
    from volition.paradigms.speller import words as vocabulary
    from volition.store.home import Person
    from volition.store.words import PersonalWords

    person, code = Person(subject), language_code(language)
    output.warn(vocabulary.teach(person, code, add.split(","), files or []))
    vocabulary.forget(person, code, forget.split(","))
    if phrases:
        output.warn(vocabulary.keep_phrases(person, phrases))
    stored = PersonalWords(person, code)
    known, pairs, sentences = stored.load()
    names = list(stored.names().added.values())
    commonest = abridge([word for word, _ in known.most_common()], 20)
    text = f"{len(known)} words, {len(pairs)} pairs and {len(sentences)} sentences. {commonest}"
    text = text.strip() + (f"\nNames: {abridge(names, 20)}" if names else "")
    output.result(as_json, {"words": known, "pairs": len(pairs), "sentences": len(sentences), "names": names}, text)
