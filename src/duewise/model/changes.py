"""How a plan differs from the one that it was warm-started from."""

from dataclasses import asdict, dataclass
from typing import Any

from duewise.model.errors import listed
from duewise.model.numbers import counted, money


@dataclass(frozen=True)
class Changes:
    """The jobs that both plans have, compared.

    Attributes:
        moved: Those with another start or resource.
        turned_late, saved: Those that are now late and were not, and the other way round.
        added, removed: The jobs that only the new plan has, and only the old.
        old_penalty: What the old plan said that it cost, if it said.
    """

    moved: list[str]
    turned_late: list[str]
    saved: list[str]
    added: list[str]
    removed: list[str]
    old_penalty: int | float | None

    def to_dict(self) -> dict[str, Any]:
        """Return the changes as a plan's JSON holds them."""
        return asdict(self)

    def __str__(self) -> str:
        cost = "" if self.old_penalty is None else f", which cost {money(self.old_penalty)}"
        parts = [f"Against the earlier plan{cost}: {counted(len(self.moved), 'job')} moved"]
        parts[0] += f" ({listed(self.moved, 5)})." if self.moved else "."
        kinds = {"Turned late": self.turned_late, "Saved": self.saved, "New": self.added, "Gone": self.removed}
        return " ".join(parts + [f"{title}: {listed(ids, 5)}." for title, ids in kinds.items() if ids])
