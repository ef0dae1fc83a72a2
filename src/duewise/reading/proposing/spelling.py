"""Orders and families that are spelled alike are one."""

from dataclasses import replace

from duewise.model.errors import quoted
from duewise.reading.proposing.proposal import Proposal
from duewise.reading.words.vocabulary import spelling_key


def spell_alike(proposal: Proposal) -> None:
    """Write each order and family as it was first written. Two orders stay apart if they have the same step."""
    layout = proposal.layout
    if not layout.words.current or layout.own_format:
        return
    for field in ("order", "family"):
        texts = layout.texts(field)
        first: dict[str, str] = {}
        spelled = {text: first.setdefault(spelling_key(text), text) for text in dict.fromkeys(texts)}
        changes = {text: own for text, own in spelled.items() if own != text}
        if changes and field == "order":
            changes = _without_clashes(changes, texts, layout.texts("step"))
        if changes:
            cells = [changes.get(text, text) for text in texts]
            layout = replace(layout, table=layout.table.with_columns({layout.columns[field][0]: cells}))
            text, own = next(iter(changes.items()))
            proposal.notes.append(
                f"Under {quoted(layout.header(field))}, names that are spelled alike are one, as {quoted(text)} is "
                f"{quoted(own)}."
            )
    proposal.layout = layout


def _without_clashes(changes: dict[str, str], orders: list[str], steps: list[str]) -> dict[str, str]:
    spellings: dict[tuple[str, str], str] = {}
    clashing = set()
    for order, step in zip(orders, steps, strict=True):
        joined = changes.get(order, order)
        if spellings.setdefault((joined, step), order) != order:
            clashing.add(joined)
    return {text: own for text, own in changes.items() if own not in clashing}
