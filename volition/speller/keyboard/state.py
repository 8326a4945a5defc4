"""The keyboard: the page that is shown, what each of its keys does, and how likely each is before any flash."""

from collections import Counter

import numpy as np

from volition.basics.translation import N_, Translate, english
from volition.signals.arrays import Floats
from volition.signals.scenes import Effect
from volition.speller.keyboard import layout as keys
from volition.speller.keyboard.conversation import Conversation, Kind, Utterance
from volition.speller.keyboard.draft import Draft
from volition.speller.keyboard.layout import Layout, Rows, is_command, is_phrase, label_of, linked_page, text_of
from volition.speller.keyboard.phrases import MOST_PHRASES, can_be_phrase, is_urgent, phrases_page, with_phrases
from volition.speller.keyboard.undo import Snapshot, UndoStack, UndoStep, with_share
from volition.speller.language.prior import READING_S_PER_WORD, UNIFORM_SHARE, WORD_ENDINGS, Prediction

INTER_SELECTION_S = 2.0
INTER_SELECTION_STEPS_S = (1.0, 1.5, 2.0, 3.0, 4.0, 6.0, 10.0)
_LEAST_STEP = 1.1  # A learnt interval may lie just beside a step, and so small a change would not be felt.

# The two-key screens of our own window. Their keys are in no layout.
WAKE, CONFIRM, CANCEL = "{wake}", "{confirm}", "{cancel}"
_RESTING, _CONFIRMING = ((WAKE, keys.CALL),), ((CONFIRM, CANCEL),)
_TWO_KEY_LABELS = {WAKE: N_("wake"), CONFIRM: N_("yes, call"), CANCEL: N_("cancel")}

_SELDOM_USED = (keys.STOP, keys.SLOWER, keys.FASTER, keys.KEEP)
# Backspace is guessed like a letter, or a weak responder could never correct a mistake.
_NEVER_GUESSED = (
    *(keys.PAUSE, keys.SPEAK, keys.COPY, keys.CLEAR, keys.CALL, keys.ENTER, keys.RECENT),
    *(keys.DELETE_WORD, keys.DRAFT_WORD, *_SELDOM_USED),
)
_SELDOM_WEIGHT, _PUNCTUATION_WEIGHT = 0.25, 2.0  # On a menu, against 1 for any other key.


class Keyboard:
    """With ``has_screens``, a pause and a call each show a screen of two keys. One that ``sends`` types elsewhere."""

    def __init__(
        self, layout: Layout, has_screens: bool = False, sends: bool = False, conversation: Conversation | None = None
    ) -> None:
        self.layout, self._has_screens, self._sends = layout, has_screens, sends
        self.conversation = conversation or Conversation()
        self.prediction = Prediction()  # For the draft and page as they are. Whoever presses a key renews it.
        self.page = 0
        self._home = 0  # Where the person was before they turned pages, and where an interjection returns them.
        self.paused = self.is_confirming = False
        self.calls = 0
        self.inter_selection_s: float | None = None  # If somebody has chosen it.
        self.learnt_interval_s = INTER_SELECTION_S  # The one that suits the person's search time.
        self.kept_phrases: tuple[str, ...] = ()
        self.notice = ""  # What the last key did, where nothing else shows it. It is to be translated.
        self.pressed: Counter[str] = Counter()
        self.undo = UndoStack()
        self._sent: Utterance | None = None  # The last one that was spoken first, and sent afterwards.

    @property
    def draft(self) -> Draft:
        return self.conversation.draft

    @property
    def shows_two_keys(self) -> bool:
        return self.is_confirming or (self.paused and self._has_screens)

    @property
    def rows(self) -> Rows:
        if self.shows_two_keys:
            return _CONFIRMING if self.is_confirming else _RESTING
        return self.layout.pages[self.page]

    @property
    def keys(self) -> list[str]:
        return [key for row in self.rows for key in row]

    @property
    def offers(self) -> dict[int, str]:
        """The word or sentence on each key that offers one."""
        on_page = self.keys
        found: dict[int, str] = {}
        for kind in {keys.WORD, keys.RECENT, keys.DRAFT_WORD} & set(on_page):
            slots = [index for index, key in enumerate(on_page) if key == kind]
            if kind == keys.DRAFT_WORD:
                texts = tuple(self.draft.words[-len(slots) :])
            else:
                texts = self.prediction.offers if kind == keys.WORD else self.prediction.recent
            found.update(zip(slots, texts, strict=False))
        return dict(sorted(found.items()))

    @property
    def interval_s(self) -> float:
        """The inter-selection interval."""
        return self.inter_selection_s or self.learnt_interval_s

    @property
    def reading_s(self) -> float:
        """How much longer the search takes because offers have more than one word."""
        offers = self.prediction.offers if keys.WORD in self.keys else ()
        return READING_S_PER_WORD * sum(offer.count(" ") for offer in offers)

    @property
    def labels(self) -> list[str]:
        return self.labels_in(english)

    def labels_in(self, tr: Translate) -> list[str]:
        own = _TWO_KEY_LABELS | ({keys.COPY: N_("send")} if self._sends else {keys.ENTER: ""})
        if self.draft.space_goes_to_end:
            own[keys.SPACE] = N_("to end")
        labels = [
            tr(own.get(key, label_of(key))) if key in own or is_command(key) else text_of(key) for key in self.keys
        ]
        for index, offer in self.offers.items():
            # With its space, a word of one letter cannot be taken for that letter's key.
            labels[index] = f"{offer}_" if len(offer) == 1 and self.keys[index] == keys.WORD else offer
        return labels

    @property
    def shown(self) -> list[int]:
        """The keys that show something."""
        return [index for index, label in enumerate(self.labels) if label]

    @property
    def guessable(self) -> list[int]:
        """The keys that may be pressed on a guess, because a wrong one is heard by nobody and is easy to see."""
        if self.paused:
            return []
        return [index for index, key in enumerate(self.keys) if key not in _NEVER_GUESSED and not is_phrase(key)]

    def accepts(self, index: int) -> bool:
        """During a pause in another program's window, every key is still shown, but only the pause key works."""
        return self.shows_two_keys or not self.paused or self.keys[index] == keys.PAUSE

    def prior(self) -> Floats:
        """The language prior, where the prior of backspace is the probability that the last key was wrong."""
        on_page = self.keys
        if self.paused or self.is_confirming:
            return np.full(len(on_page), 1 / len(on_page))
        has_prediction = len(self.prediction.prior) == len(on_page)
        prior = self.undo.corrected(np.array(self.prediction.prior) if has_prediction else self._plain_prior())
        if keys.BACKSPACE in on_page:
            can_delete = self.undo.last or (self._has_screens and (self.draft.before or self._sends))
            share = self.undo.backspace_prior if can_delete else UNIFORM_SHARE / len(on_page)
            prior = with_share(prior, on_page.index(keys.BACKSPACE), share)
        if self._has_screens and len(shown := self.shown) < len(prior):
            prior = prior * np.isin(np.arange(len(prior)), shown)
            prior /= prior.sum()
        return prior

    def press(self, index: int, posterior: Floats) -> Effect | None:
        key = self.keys[index]
        self.pressed[key] += 1
        self.notice = ""
        self.undo.begin_press()
        if key in (keys.PAUSE, WAKE):
            self.paused = not self.paused
        elif key in (keys.CALL, CONFIRM, CANCEL):
            self._call(key)
        elif key == keys.BACKSPACE:
            return self._backspace(1 - float(posterior[index]))
        elif self._sends and key in (keys.COPY, keys.ENTER):
            return self._send("\n" if key == keys.ENTER else " ")
        else:
            return self._press_undoable(index, posterior)
        return None

    def draft_after(self, key: str, offer: str | None = None) -> Draft:
        """What a key that types would make of the draft. Any other key leaves it as it is."""
        if key == keys.WORD and offer:
            return self.draft.completing(offer)
        return self.draft if is_phrase(key) or not text_of(key) else self.draft.typing(text_of(key))

    def _plain_prior(self) -> Floats:
        weights = np.array([_SELDOM_WEIGHT if key in _SELDOM_USED else 1.0 for key in self.keys])
        if self._is_on_menu():
            is_punctuation = [key in WORD_ENDINGS or key == "'" for key in self.keys]
            weights[is_punctuation] = _SELDOM_WEIGHT if self.draft.is_empty else _PUNCTUATION_WEIGHT
        return weights / weights.sum()

    def _is_on_menu(self) -> bool:
        """Whether the page has links to others, and no letters or digits."""
        has_links = any(linked_page(key) is not None for key in self.keys)
        return has_links and not any(len(key) == 1 and key.isalnum() for key in self.keys)

    def _snapshot(self) -> Snapshot:
        return Snapshot(self.draft, self.layout, self.page, self._home, self.inter_selection_s, self.kept_phrases)

    def _press_undoable(self, index: int, posterior: Floats) -> Effect | None:
        before, said, had_backspace = self._snapshot(), len(self.conversation.history), keys.BACKSPACE in self.keys
        if (page := self.layout.leads_to(self.keys[index], self.page)) is not None:
            self.page, effect = page, None
            if not had_backspace:  # The person may have turned the page just to reach backspace.
                self.undo.forget_detour()
                return None
        else:
            effect = self._carry_out(index)
        if effect or self._snapshot() != before:
            spoke = effect is not None and effect.action == "speak"
            utterance = said if len(self.conversation.history) > said else None
            self.undo.push(UndoStep(before, index, posterior, self.draft != before.draft, spoke, utterance))
        return effect

    def _carry_out(self, index: int) -> Effect | None:
        key, offer, conversation, effect = self.keys[index], self.offers.get(index), self.conversation, None
        if not self.labels[index]:
            return None
        if (typed := self.draft_after(key, offer)) != self.draft:
            # A digit may be followed by more. After a space, or a sign from a menu, come letters.
            if self._is_on_menu() or not typed.before[-1:].strip():
                self.page = 0
            conversation.draft, self._home = typed, self.page
            return None
        if is_phrase(key) or key == keys.RECENT:
            effect = self._say(conversation.interject(offer or key))
        elif key == keys.SPEAK:
            effect = self._say(conversation.speak())
        elif key == keys.STOP:
            effect = Effect("stop", "")
        elif key == keys.COPY:
            effect = Effect("copy", conversation.sentence)
        elif key in (keys.SLOWER, keys.FASTER):
            self._change_pace(is_slower=key == keys.SLOWER)
        elif key == keys.KEEP:
            self._keep(" ".join(conversation.sentence.split()))
        else:
            self._edit(index)
        if key in (keys.SPEAK, keys.CLEAR, keys.DELETE_WORD, keys.DRAFT_WORD):
            self._home = 0
        self.page = self._home
        return effect

    def _edit(self, index: int) -> None:
        key = self.keys[index]
        if key == keys.CLEAR and not self.draft.is_empty:
            self.conversation.finish_draft(Kind.CLEARED)
        elif key == keys.DELETE_WORD:
            self.conversation.draft = self.draft.without_last_word()
        elif key == keys.DRAFT_WORD:
            slots = [each for each in self.offers if self.keys[each] == keys.DRAFT_WORD]
            self.conversation.draft = self.draft.without_word(slots.index(index) - len(slots))

    def _say(self, utterance: Utterance | None) -> Effect | None:
        if utterance is None:
            return None
        if is_urgent(utterance.typed):
            self._sound_call()
        return Effect("speak", utterance.text)

    def _sound_call(self) -> None:
        self.calls += 1
        self.conversation.note_call()

    def _change_pace(self, is_slower: bool) -> None:
        """The person's own choice stands, and the interval no longer follows their search time."""
        now_s = self.interval_s
        if is_slower:
            next_s = min((each for each in INTER_SELECTION_STEPS_S if each > _LEAST_STEP * now_s), default=None)
        else:
            next_s = max((each for each in INTER_SELECTION_STEPS_S if each < now_s / _LEAST_STEP), default=None)
        if next_s:
            self.inter_selection_s = next_s
            self.notice = N_("Time to find a key: {seconds} s")
        elif is_slower:
            self.notice = N_("This is already the slowest: {seconds} s to find a key.")
        else:
            self.notice = N_("This is already the fastest: {seconds} s to find a key.")

    def _keep(self, sentence: str) -> None:
        page = phrases_page(self.layout)
        phrases = [key for key in self.layout.page(page) if is_phrase(key)] if page else []
        if not (page and can_be_phrase(sentence)):
            self.notice = N_("There is no sentence that can be kept.")
        elif sentence not in phrases and len(phrases) >= MOST_PHRASES:
            self.notice = N_("Your phrases are full. Your helper can remove one.")
        else:
            self.notice = N_("Kept among your phrases.")
            if sentence not in phrases:
                self.layout = with_phrases(self.layout, [sentence], at_end=True)
                self.kept_phrases += (sentence,)

    def _call(self, key: str) -> None:
        self.is_confirming = key == keys.CALL and self._has_screens
        if not self.is_confirming and key != CANCEL:
            self._sound_call()
            self.page = self._home
            self.undo.forget_detour()

    def _send(self, ending: str) -> Effect | None:
        conversation = self.conversation
        text = conversation.sentence
        if not self.draft.is_empty:
            conversation.finish_draft(Kind.SENT)
        elif conversation.last_spoken is self._sent:
            text = ""
        conversation.draft, self._sent = Draft(), conversation.last_spoken
        self.page = self._home = 0
        self.undo.clear()
        return Effect("send", text + ending) if text or ending == "\n" else None

    def _backspace(self, doubt: float) -> Effect | None:
        if self.undo.last:
            step = self.undo.pop(doubt)
            before = step.before
            self.conversation.draft, self.layout = before.draft, before.layout
            self.page, self._home = before.page, before.home
            self.inter_selection_s, self.kept_phrases = before.inter_selection_s, before.kept_phrases
            if step.utterance is not None:
                self.conversation.withdraw(step.utterance)
            return Effect("stop", "") if step.spoke else None
        # What is left is from an earlier run, or has been sent.
        if self._has_screens and self._sends and not self.draft.text:
            return Effect("send", "\b")
        if self._has_screens:
            self.conversation.draft = self.draft.without_last_character()
        return None
