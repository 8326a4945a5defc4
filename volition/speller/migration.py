"""Migrating recordings of versions 1 and 2, which kept each chosen key and its label, but not the text that they made.

This is the meaning of those formats, so it must not follow changes to the keyboard. It decides nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from volition.speller.journal import Edit
from volition.speller.keyboard import layout as keys
from volition.speller.keyboard.layout import Layout, is_phrase, label_of, linked_page, text_of
from volition.speller.language.capitals import sentence_case
from volition.speller.language.text import last_word, shared_length
from volition.speller.selector import Selection
from volition.speller.settings import SpellerSettings

_TWO_KEY_CHOICES = ((0, "wake"), (1, "call"), (0, "yes, call"), (1, "cancel"))
_BEFORE_TWO_KEYS = (None, "pause", "call", "yes, call", "cancel")


@dataclass(frozen=True)
class _State:
    lines: tuple[str, ...]  # The last is the one being typed.
    page: int = 0
    follows_word: bool = False


def edits_of(selections: Sequence[Selection], settings: SpellerSettings) -> list[Edit]:
    layout = Layout.of(settings.layout or [[[keys.BLANK]]])
    state, before_presses = _State((settings.text,)), list[_State]()
    edits, text, last_symbol, spoken = [], "", None, 0  # So much of the line had been spoken.
    for selection in selections:
        said, line = None, state.lines[-1]
        may_show_two_keys = settings.own_window and last_symbol in _BEFORE_TWO_KEYS
        is_of_two_keys = may_show_two_keys and (selection.key, selection.symbol) in _TWO_KEY_CHOICES
        last_symbol = selection.symbol
        if selection.key is not None and selection.symbol and not is_of_two_keys:
            key = _key_of(selection.key, selection.symbol, layout, state.page, settings.sends)
            state = _press(state, key, selection.symbol, before_presses, layout, settings)
            spoken = min(spoken, shared_length(line, state.lines[-1]))
            if key == keys.SPEAK:
                said = line[spoken:] if any(map(str.isalnum, line[spoken:])) else line[-200:]
            elif key == keys.RECENT or is_phrase(key):
                said = selection.symbol
            if said is not None:
                spoken = len(state.lines[-1])
        transcript = "\n".join(state.lines)
        edits.append(Edit.between(text, transcript[shared_length(settings.text, transcript) :], state.page))
        if said and said.strip():
            edits[-1] = replace(edits[-1], said=sentence_case(said.strip(), settings.language))
        text = edits[-1].applied_to(text)
    return edits


def _key_of(index: int, symbol: str, layout: Layout, page: int, sends: bool) -> str:
    """Another program may have turned the page, or shown keys that the layout does not have."""
    for on_page in map(layout.page, (page, *range(len(layout.pages)))):
        if 0 <= index < len(on_page):
            key = on_page[index]
            if key in (keys.WORD, keys.RECENT) or symbol == ("send" if sends and key == keys.COPY else label_of(key)):
                return key
    return keys.SPACE if symbol == "_" else f"{keys.LITERAL}{symbol}}}"


def _press(
    state: _State, key: str, symbol: str, before_presses: list[_State], layout: Layout, settings: SpellerSettings
) -> _State:
    *earlier, line = state.lines
    if (page := layout.leads_to(key, state.page)) is not None:
        return _State(state.lines, page, state.follows_word)
    if settings.sends and key in (keys.COPY, keys.ENTER):
        before_presses.clear()
        return _State((*earlier, line.strip(), "") if line.strip() else (*earlier, ""))
    if key == keys.BACKSPACE and before_presses:
        return before_presses.pop()
    if key == keys.BACKSPACE:
        return _State((*earlier, line[:-1] if settings.own_window else line), state.page)
    typed = _line_after(line, key, symbol, state.follows_word)
    if typed == line:
        return state
    before_presses.append(state)
    if key == keys.CLEAR:
        earlier.append(line)
    on_page = layout.page(state.page)
    has_links = any(linked_page(each) is not None for each in on_page)
    is_menu = has_links and not any(len(each) == 1 and each.isalnum() for each in on_page)
    stays = is_phrase(key) if is_menu else bool(typed[-1:].strip())
    follows_word = len(typed) - shared_length(line, typed) > 1 and typed.endswith(" ")
    return _State((*earlier, typed), state.page if stays else 0, follows_word)


def _line_after(line: str, key: str, symbol: str, follows_word: bool) -> str:
    if key == keys.WORD:
        return f"{line.removesuffix(last_word(line))}{symbol.removesuffix('_')} "
    if key == keys.CLEAR:
        return ""
    if key == keys.RECENT or is_phrase(key):
        return f"{line}{' ' if line[-1:].strip() else ''}{symbol} "
    if follows_word and text_of(key).strip() in (".", ",", "?", "!"):
        return f"{line[:-1]}{text_of(key)} "
    return line + text_of(key)
