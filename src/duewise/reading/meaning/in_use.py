"""Which rows of a plant's table count: a machine may be down, a lot in quarantine, a line of a BOM out of date."""

from duewise.model.errors import Caveat, listed, quoted
from duewise.reading.cells.grid import text_of
from duewise.reading.mapping import Settings
from duewise.reading.meaning.amounts import is_nothing
from duewise.reading.meaning.sides import Side
from duewise.reading.words.vocabulary import Vocabulary, key_of, plain_words


def rows_in_use(side: Side, settings: Settings, words: Vocabulary, notes: list[str]) -> list[bool]:
    """Return whether each row counts, by its flag or its status. A word that is not known is named."""
    texts = list(map(text_of, side.cells("active")))
    said = {key_of(word): state != "done" for word, state in (settings.status or {}).items()}
    states = {text: said.get(key_of(text), _counts(text, words)) for text in dict.fromkeys(texts)}
    place = f"{quoted(side.header('active'))} in {quoted(side.title)}"
    if out := [text for text, state in states.items() if state is False]:
        notes.append(f"Rows with {listed(out)} under {place} do not count.")
    if unknown := [text for text, state in states.items() if state is None]:
        notes.append(
            Caveat(f"Rows with {listed(unknown)} under {place} count. To leave them out, use --status WORD=done.")
        )
    return [states[text] is not False for text in texts]


def _counts(text: str, words: Vocabulary) -> bool | None:
    if is_nothing(text) or text == "1" or words.says("yes", text):
        return True
    parts = [text, *plain_words(text)]
    if text == "0" or words.says("no", text) or "not" in parts or any(words.says("out-of-use", own) for own in parts):
        return "partially" in parts or "partly" in parts
    state = words.meaning("statuses", text)
    if words.says("in-use", text) or state in ("open", "underway"):
        return True
    return False if state in ("done", "dropped") else None
