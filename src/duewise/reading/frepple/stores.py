"""The material that is there or on its way, and who has been given it."""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from duewise.model.numbers import Exact
from duewise.reading.frepple.plant import Material, Plant
from duewise.reading.frepple.sheets import Row

OPEN = ("approved", "confirmed")


@dataclass(slots=True)
class Lot:
    """A quantity that can be used at `ready`, or else once some `jobs` have ended."""

    quantity: Exact
    ready: datetime
    jobs: Sequence[str] = ()


def status_of(row: Row) -> str:
    """Return the status of a purchase, distribution or manufacturing order. One that is proposed is frePPLe's plan."""
    return row.word("status", "proposed", *OPEN, "completed", "closed")


class Stores:
    """Each material's lots, the earliest first.

    Attributes:
        unlimited: The items and locations that never run out.
        tools: The items that work borrows and gives back.
    """

    def __init__(self, plant: Plant) -> None:
        self._start = plant.start
        self._lots: defaultdict[Material, deque[Lot]] = defaultdict(deque)
        self._takers: defaultdict[Material, set[str]] = defaultdict(set)
        self._scarce: dict[Material, None] = {}
        self.unlimited: set[tuple[str, str]] = set()
        self.tools: set[str] = set()
        for row in plant.sheets.rows("buffer"):
            material = plant.material(plant.item_of(row), plant.location_of(row), row.text("batch"))
            if row.word("type", "default", "infinite") == "infinite":
                self.unlimited.add((material.item, material.location))
            if row.text("subcategory").lower() == "tool":
                self.tools.add(material.item)
            self.add(material, Lot(row.number("onhand"), plant.start))

    def add(self, material: Material, lot: Lot) -> None:
        """Put a lot behind the others."""
        if lot.quantity > 0:
            self._lots[material].append(lot)

    def sort(self) -> None:
        """Put each material's lots in the order in which they are expected."""
        for material, lots in self._lots.items():
            self._lots[material] = deque(sorted(lots, key=lambda lot: lot.ready))

    def covered_at(self, material: Material, quantity: Exact) -> datetime | None:
        """Return when the lots that are left hold a quantity, if they ever do."""
        for lot in self._lots.get(material, ()):
            quantity -= lot.quantity
            if quantity <= 0:
                return lot.ready
        return None

    def take(self, material: Material, quantity: Exact, order: str) -> list[Lot]:
        """Give an order as much of a quantity as there is."""
        lots, taken = self._lots.get(material), []
        while lots and quantity > 0:
            lot = lots[0]
            share = min(lot.quantity, quantity)
            taken.append(Lot(share, lot.ready, lot.jobs))
            quantity -= share
            lot.quantity -= share
            if not lot.quantity:
                lots.popleft()
        if lots is not None:
            self._takers[material].add(order)
            if quantity > 0 or any(lot.jobs or lot.ready > self._start for lot in taken):
                self._scarce[material] = None
        return taken

    def note_maker(self, material: Material, order: str) -> None:
        """Count an order among those that want a material, of which it leaves some over."""
        self._takers[material].add(order)

    @property
    def items(self) -> set[str]:
        """Those of which there is any, anywhere."""
        return {material.item for material in self._lots} | {item for item, _ in self.unlimited} | self.tools

    @property
    def contested(self) -> list[str]:
        """The items that several orders draw on, and that are not on hand for them all."""
        return list(dict.fromkeys(material.item for material in self._scarce if len(self._takers[material]) > 1))
