"""The text that a neural model continues: examples of everyday talk, the conversation, and the person's line."""

from collections.abc import Sequence

from volition.speller.language.sources import SentenceCase
from volition.speller.language.text import upper
from volition.speller.language.turns import Turn

PERSON, PARTNER = "Me:", "You:"

# Model-written. They set the tone: short, spoken, and to somebody in the room.
ENGLISH_EXAMPLES = """\
Short everyday things that I say to my family, friends and nurses.

Me: Can you move the lamp a little closer?
Me: I need a new battery for my watch.
Me: What made that noise upstairs?
Me: That was a lovely surprise.
You: Which shirt do you want today?
Me: The green one, please.
Me: Please put my glasses on the shelf.
Me: I am not ready yet.
Me: Do these scissors cut well?
Me: My elbow is itchy.
Me: How long will the trip take?
Me: I want to sit by the lake.
You: Did you like the concert?
Me: Yes, it was very good.
Me: Thank you for fixing the gate.
Me: Where did you park?
Me: I would like to hear that song again.
Me: It is too windy for a picnic.
Me: Are you busy on Friday?
Me: I don't remember his name.
Me: You have a good memory.
Me: When is the next train?
Me: I have a letter for you.
Me: Can I keep this photo?
"""


_LONGEST_TURN, _LINE_STEP = 200, 150  # In characters.


def conversation(turns: Sequence[Turn], code: str, cased: SentenceCase) -> str:
    """All before the person's line. A model of another language than English gets no examples."""
    lines = [ENGLISH_EXAMPLES.rstrip()] if code == "en" else []
    for text, is_partners in turns:
        said = " ".join(text[-_LONGEST_TURN:].split())
        lines.append(f"{PARTNER} {said}" if is_partners else f"{PERSON} {_with_stop(cased(upper(said, code)))}")
    return "\n".join(lines)


def own_line(typed: str, code: str, cased: SentenceCase) -> str:
    """It ends with no space, since a word's token begins with one. A long line loses its beginning, in steps."""
    recent = typed[max(0, len(typed) // _LINE_STEP - 1) * _LINE_STEP :]
    return f"\n{PERSON} {cased(upper(' '.join(recent.split()), code))}".rstrip()


def _with_stop(said: str) -> str:
    return f"{said}." if said[-1:].isalnum() else said
