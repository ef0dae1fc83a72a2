"""The jobs of a table while they are being put together: a list for each field."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from duewise.model.arrays import NEVER, Floats, Ints
from duewise.model.job import Link
from duewise.model.numbers import Exact
from duewise.reading.building.ways import Way

DATES = ("due", "deadline", "release", "pin")


def id_of(link: str | Link) -> str:
    """Return the job that a link waits for."""
    return link if isinstance(link, str) else link.id


def as_link(link: str | Link) -> Link:
    """Return a link that may be a plain id as a `Link`."""
    return Link(link) if isinstance(link, str) else link


@dataclass(frozen=True)
class Planned:
    """The file's own start and finish of each row, in working time. NaN is none; both are empty if no row has any.

    Attributes:
        instants: The starts in seconds since 1970, or NEVER, where they are dates.
        timed: Whether they have times of day.
        fault: Why some start could not be read, if any could not.
    """

    starts: Floats = field(default_factory=lambda: np.zeros(0))
    finishes: Floats = field(default_factory=lambda: np.zeros(0))
    instants: Ints | None = None
    timed: bool = True
    fault: str = ""

    def taking(self, rows: list[int]) -> "Planned":
        """Return those of some rows alone."""
        if not len(self.starts):
            return self
        instants = None if self.instants is None else self.instants[rows]
        return replace(self, starts=self.starts[rows], finishes=self.finishes[rows], instants=instants)


class Rules(NamedTuple):
    """What a row says of the rules beside `units`. Times are in the table's unit.

    Attributes:
        batch: What its machine holds at once.
        max_wait: The longest wait since its order's step before, in elapsed time.
        setters: The ways to do its set-up.
        transfer, lot: In pieces, as `quantity` is.
        setup, teardown: The parts of its duration that do not grow with the pieces.
        is_by_the_piece: Whether its duration was worked out from its quantity.
    """

    size: Exact | None = None
    batch: Exact | None = None
    max_wait: Exact | None = None
    unbroken: bool = False
    setters: Sequence[Way] = ()
    transfer: Exact | None = None
    lot: Exact | None = None
    quantity: Exact | None = None
    setup: Exact = 0
    teardown: Exact = 0
    is_by_the_piece: bool = False
    spread: float | None = None


@dataclass
class Draft:
    """A list that no job has a value in may be empty.

    Attributes:
        times, instants: For each of DATES, the working time; and the instant, where the cells are dates.
        priced: Whether a row gives a penalty or rate itself.
        whole: Each duration before what is done came off it.
        typed: Each duration in the table's unit, as a way has its own.
        waits: The time that must pass after each job, before any that waits for it.
        components: The material that each job's release stands for, in words.
    """

    ids: list[str]
    names: list[str]
    after: list[Collection[str | Link]]
    orders: list[str] = field(default_factory=list)
    durations: list[Any] = field(default_factory=list)
    penalties: list[Any] = field(default_factory=list)
    rates: list[Any] = field(default_factory=list)
    priced: list[bool] = field(default_factory=list)
    underway: list[bool] = field(default_factory=list)
    families: list[str] = field(default_factory=list)
    ways: list[list[Way]] = field(default_factory=list)
    times: dict[str, list[Any]] = field(default_factory=dict)
    instants: dict[str, Any] = field(default_factory=dict)
    whole: list[Any] = field(default_factory=list)
    planned: Planned = field(default_factory=Planned)
    typed: list[Any] = field(default_factory=list)
    waits: list[Any] = field(default_factory=list)
    components: list[str] = field(default_factory=list)
    rules: list[Rules] = field(default_factory=list)

    def keeping(self, kept: list[bool]) -> "Draft":
        """Return the draft of some rows alone."""
        return self.taking(list(compress(range(len(kept)), kept)))

    def taking(self, rows: list[int]) -> "Draft":
        """Return the draft of some rows, in that order and as often as they are given."""

        def taken(values: list[Any]) -> list[Any]:
            return list(map(values.__getitem__, rows)) if values else []

        own: dict[str, Any] = {each.name: getattr(self, each.name) for each in fields(self)}
        lists: dict[str, Any] = {name: taken(values) for name, values in own.items() if isinstance(values, list)}
        times = {name: taken(values) for name, values in self.times.items()}
        instants = {name: values[rows] for name, values in self.instants.items()}
        return replace(self, **lists, times=times, instants=instants, planned=self.planned.taking(rows))

    def make_milestone(self, row: int, id: str, after: list[str], keeping: Collection[str] = ("due",)) -> None:
        """Make a row a job of no length that follows some others. It keeps its cost, and some kinds of date."""
        self.ids[row], self.after[row] = id, list(after)
        blanks: list[tuple[list[Any], Any]] = [
            (self.durations, 0),
            (self.whole, 0),
            (self.waits, None),
            (self.ways, []),
            (self.rules, Rules()),
        ]
        blanks += [(self.names, ""), (self.families, ""), (self.components, ""), (self.underway, False)]
        for values, blank in blanks:
            if values:
                values[row] = blank
        self.drop_dates(row, *self.times.keys() - set(keeping))

    def drop_dates(self, row: int, *names: str) -> None:
        """Take some kinds of date from a row."""
        for name in self.times.keys() & names:
            self._copy_date(name, None, row)

    def ways_of(self, row: int) -> list[Way]:
        """Return a row's ways; one with no crew if it names nobody."""
        return (self.ways[row] if self.ways else []) or [Way(())]

    def release(self, row: int, time: Any, instant: int | None) -> bool:
        """Hold a job back until a working time, which may be an instant too. Say whether nothing held it as long."""
        if "release" not in self.times:
            self.times["release"] = [None] * len(self.ids)
            self.instants |= {} if instant is None else {"release": np.full(len(self.ids), NEVER)}
        is_dated = instant is not None and "release" in self.instants
        if (own := self.date("release", row)) is not None and own >= (instant if is_dated else time):
            return False
        self.times["release"][row] = time
        if "release" in self.instants:
            self.instants["release"][row] = NEVER if instant is None else instant
        return True

    def take_later_release(self, source: int, target: int) -> bool:
        """Give a job another's release, if that is later. Say whether it was."""
        date, own = self.date("release", source), self.date("release", target)
        if date is None or (own is not None and own >= date):
            return False
        self._copy_date("release", source, target)
        return True

    def date(self, name: str, row: int) -> Any:
        """Return a row's date in a form that can be compared; None if it has none."""
        if name not in self.times or self.times[name][row] is None:
            return None
        return self.instants[name][row] if name in self.instants else self.times[name][row]

    def _copy_date(self, name: str, source: int | None, target: int) -> None:
        self.times[name][target] = None if source is None else self.times[name][source]
        if name in self.instants:
            self.instants[name][target] = NEVER if source is None else self.instants[name][source]

    def hand_down(self, parent: int, leaves: list[int], keeping_pin: bool = False) -> None:
        """Give the work under a parent its release and deadline, where those are the stricter."""
        for name, sign in (("release", 1), ("deadline", -1)):
            if (date := self.date(name, parent)) is not None:
                for leaf in leaves:
                    if (own := self.date(name, leaf)) is None or sign * own < sign * date:
                        self._copy_date(name, parent, leaf)
        if "pin" in self.times and not keeping_pin:
            self._copy_date("pin", None, parent)

    def hand_due(self, parent: int, finals: list[int]) -> bool:
        """Give a parent's due date and penalty to the work that ends it. Say whether nothing is then left of them."""
        date, own = self.date("due", parent), [self.date("due", leaf) for leaf in finals]
        if date is None or (not self.priced[parent] and all(due is not None and due <= date for due in own)):
            return True
        if len(finals) > 1 or own[0] not in (None, date):
            return False
        leaf = finals[0]
        adding = own[0] is not None and self.priced[leaf]
        self._copy_date("due", parent, leaf)
        for costs in filter(None, (self.penalties, self.rates)):
            costs[leaf] = (costs[leaf] or 0) + (costs[parent] or 0) if adding else costs[parent]
        self.priced[leaf] |= self.priced[parent]
        return True

    def drop_if_repeated(self, row: int, last: int) -> bool:
        """Take a step's due date and cost away if they are those of its order's last step. Say whether they were."""
        costs = [own for own in (self.penalties, self.rates) if own]
        same = self.date("due", row) is not None and self.date("due", row) == self.date("due", last)
        if same and self.priced[row] and not self.priced[last]:  # The order's cost stands on its first row alone.
            for own in costs:
                own[last] = own[row]
            self.priced[last] = True
        if not same or (self.priced[row] and any(own[row] != own[last] for own in costs)):
            return False
        self._copy_date("due", None, row)
        return True
