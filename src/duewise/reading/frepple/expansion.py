"""From orders to steps: each order, by due date, takes what there is, and has the rest made or bought."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from duewise.model.columns import MAX_SHOP_JOBS
from duewise.model.errors import InputError, quoted
from duewise.model.numbers import Exact
from duewise.reading.frepple.operations import Blocker, Flow, Load, Operation, divided
from duewise.reading.frepple.plant import Demand, Material, Plant, Purchase
from duewise.reading.frepple.sheets import Row, shown
from duewise.reading.frepple.size import too_many_jobs
from duewise.reading.frepple.stores import Lot, Stores


@dataclass(slots=True, eq=False)
class Step:
    """One job, which any of some `operations` does; a milestone if there are none.

    Attributes:
        loads: Those of the routing around it.
        after: The jobs that it waits for, each with a lag in seconds by the clock.
        component: The material that its release comes from.
        demand: The sales order that it completes.
    """

    id: str
    order: str
    when: datetime
    quantity: Exact
    operations: Sequence[Operation] = ()
    loads: Sequence[Load] = ()
    after: dict[str, Exact] = field(default_factory=dict)
    release: datetime | None = None
    component: str = ""
    demand: Demand | None = None

    def wait_for(self, jobs: Sequence[str], lag: Exact = 0) -> None:
        """Put the step after some jobs."""
        for id in jobs:
            self.after[id] = max(self.after.get(id, 0), lag)

    def hold(self, until: datetime, component: str = "") -> None:
        """Keep the step from starting before some time."""
        if self.release is None or until > self.release:
            self.release, self.component = until, component


class Span(NamedTuple):
    """The steps with which an operation begins, and the ids of those with which it ends."""

    firsts: list[Step]
    lasts: list[str]


@dataclass(frozen=True)
class Order:
    """What work is done for. `when` decides which records are effective, and `row` is where it is written."""

    name: str
    batch: str
    when: datetime
    row: Row


@dataclass
class Run:
    """One lot of an operation, with all that blocks it.

    Attributes:
        lineage: The materials that it is made for, from the order's own down.
        left: The pieces that remain at each step that has begun.
        is_placed: Whether it is a manufacturing order already, which no fence holds back.
        takes_material: False where that has been issued already.
        spans: The operations that have their steps.
        passed_on: What its steps have made so far, for its later ones.
    """

    order: Order
    lineage: tuple[Material, ...] = ()
    left: dict[str, Exact] = field(default_factory=dict)
    is_placed: bool = False
    takes_material: bool = True
    spans: dict[str, Span] = field(default_factory=dict)
    passed_on: dict[str, Exact] = field(default_factory=dict)


class Expansion:
    """The steps so far. What they need waits on a stack, so that a bill of materials may have any depth.

    Attributes:
        shortages: By item, what nothing covers.
        chosen: The items and operations for which one of several ways was taken.
        by_products: The items that are made on the side, and not counted.
    """

    def __init__(self, plant: Plant, stores: Stores) -> None:
        self._plant, self._stores = plant, stores
        self._pending: list[Callable[[], None]] = []
        self._uses: Counter[str] = Counter()
        self.steps: dict[str, Step] = {}
        self.shortages: defaultdict[str, Exact] = defaultdict(int)
        self.chosen: dict[str, None] = {}
        self.by_products: dict[str, None] = {}
        self.from_stock = 0
        self.uncovered: list[str] = []

    def deliver(self, demand: Demand) -> None:
        """Add the steps of a sales order. Its due date goes to its one last step, or else to a milestone."""
        order = Order(demand.name, demand.batch, max(demand.due, self._plant.start), demand.row)
        end = Step("", order.name, order.when, demand.quantity)
        was_short = self.shortages.get(demand.item)
        if demand.delivery:
            variants = self._variants(demand.delivery, demand.quantity, order)
            for pieces in self._lots(variants[0], demand.quantity, order):
                end.wait_for(self._run(variants, pieces, Run(order)).lasts)
        else:
            material = self._plant.material(demand.item, demand.location, demand.batch)
            self._supply([end], material, demand.quantity, Run(order), demand.row)
        self.settle()
        last = self.steps[next(iter(end.after))] if len(end.after) == 1 else None
        if last and last.order == order.name and not last.demand and not end.release:
            last.demand = demand
        elif end.after or end.release:
            end.demand = demand
            self.add(end, "delivery", order)
        elif self.shortages.get(demand.item) == was_short:
            self.from_stock += 1
        else:
            self.uncovered.append(demand.name)

    def begin(self, operation: Operation, pieces: Exact, run: Run) -> Span:
        """Add the steps of one lot. What they need is given out by `settle`."""
        return self._run(self._variants(operation, pieces, run.order), pieces, run)

    def require(self, steps: list[Step], material: Material, quantity: Exact, run: Run, row: Row) -> None:
        """Have some steps wait for a material, which `settle` gives out."""
        self._pending.append(partial(self._supply, steps, material, quantity, run, row))

    def settle(self) -> None:
        """Give out all that is needed, in the order in which it was asked for, and what that needs in turn."""
        stack: list[Callable[[], None]] = []
        while self._pending or stack:
            stack += reversed(self._pending)
            self._pending.clear()
            stack.pop()()

    def add(self, step: Step, name: str, order: Order) -> Step:
        """Give a step an id of its own, and list it."""
        self._require_room(1, order)
        step.id = stem = f"{order.name}/{name}"
        while step.id in self.steps:
            self._uses[stem] += 1
            step.id = f"{stem} ({self._uses[stem] + 1})"
        self.steps[step.id] = step
        return step

    def _require_room(self, count: int, order: Order) -> None:
        if len(self.steps) + count > MAX_SHOP_JOBS:
            raise too_many_jobs(order.name, order.row)

    def _supply(self, steps: list[Step], material: Material, quantity: Exact, run: Run, row: Row) -> None:
        """Have some steps wait for a material: from the stores, and the rest from its preferred source."""
        if (material.item, material.location) in self._stores.unlimited or material.item in self._stores.tools:
            return
        lots = self._stores.take(material, quantity, run.order.name)
        missing = quantity - sum(lot.quantity for lot in lots)
        sources = self._sources(material, run.order.when) if missing else []
        is_made = bool(sources) and isinstance(sources[0], Operation)
        if (is_made or any(lot.jobs for lot in lots)) and material in run.lineage:
            raise _loop(material, run.lineage, row)
        if is_made:
            lots += self._make(material, missing, sources, run)
        elif sources:
            offers = [own for own in sources if isinstance(own, Purchase)]
            in_time = min(offers, key=lambda offer: max(offer.arrival, run.order.when))
            lots.append(Lot(missing, in_time.arrival))
            if len(offers) < len(sources) or any(offer.arrival < in_time.arrival for offer in offers):
                self.chosen[material.item] = None
        elif missing:
            self.shortages[material.item] += missing
        for lot in lots:
            for step in steps:
                step.wait_for(lot.jobs)
                if not lot.jobs and lot.ready > self._plant.start:
                    step.hold(lot.ready, f"{shown(lot.quantity)} {material.item}")

    def _sources(self, material: Material, when: datetime) -> list[Operation | Purchase]:
        found: list[Operation | Purchase] = []
        for source in self._plant.sources(material.item, material.location):
            if when in source.period:
                found += source.variants(when) if isinstance(source, Operation) else [source]
        return found

    def _make(self, material: Material, quantity: Exact, sources: list[Operation | Purchase], run: Run) -> list[Lot]:
        """Add the lots that make a quantity. What they make beyond it goes to the stores."""
        order = run.order
        variants = _preferred([own for own in sources if isinstance(own, Operation)], quantity)
        if len(variants) < len(sources):
            self.chosen[material.item] = None
        each, fixed = variants[0].output(material.item, order.when)
        if each <= 0 and fixed <= 0:
            raise variants[0].row.fault("name", f"by its materials, it makes no {quoted(material.item)}")
        if each > 0:
            sizes = self._lots(variants[0], divided(max(quantity - fixed, 0), each), order)
        else:
            count = -(-quantity // fixed)
            self._require_room(count, order)
            sizes = [variants[0].sizes.rounded(1)] * count
        lots = []
        for pieces in sizes:
            lasts = self._run(variants, pieces, Run(order, (*run.lineage, material))).lasts
            made = each * pieces + fixed
            used = min(made, quantity)
            quantity -= used
            lots.append(Lot(used, self._plant.start, lasts))
            if made > used:
                self._stores.add(material, Lot(made - used, self._plant.start, lasts))
                self._stores.note_maker(material, order.name)
        return lots

    def _lots(self, operation: Operation, pieces: Exact, order: Order) -> list[Exact]:
        """Return the sizes of the lots in which some pieces are made."""
        largest = operation.sizes.largest
        if not largest or pieces <= largest:
            return [operation.sizes.rounded(pieces)]
        full, rest = divmod(pieces, largest)
        self._require_room(full * max(len(operation.children), 1), order)
        return [largest] * full + ([operation.sizes.rounded(rest)] if rest else [])

    def _variants(self, operation: Operation, pieces: Exact, order: Order) -> list[Operation]:
        variants = operation.variants(order.when)
        if not variants:
            raise operation.row.fault("name", f"none of its alternates is effective for {quoted(order.name)}")
        preferred = _preferred(variants, pieces)
        if len(preferred) < len(variants):
            self.chosen[operation.name] = None
        return preferred

    def _run(self, variants: list[Operation], pieces: Exact, run: Run, loads: Sequence[Load] = ()) -> Span:
        """Add the steps of an operation, or the one step that any of several may do."""
        operation, order = variants[0], run.order
        children = [child for child in operation.children if order.when in child.period]
        if operation.kind == "split":
            children = [child for child in children if child.priority > 0]
        if not children and operation.kind in ("routing", "split"):
            raise operation.row.fault("type", "no effective operation names it as its owner, so it has no steps")
        pieces = run.left.get(operation.name, pieces)
        if operation.kind == "routing":
            span = self._routing(children, pieces, run, [*loads, *operation.loads])
        elif operation.kind == "split":
            span = self._split(children, pieces, run, [*loads, *operation.loads])
        else:
            step = Step("", order.name, order.when, pieces, variants if pieces else (), loads)
            span = Span([step], [self.add(step, operation.name, order).id])
        run.spans[operation.name] = span
        if operation.fence and not run.is_placed:
            opening = self._plant.later(self._plant.hours_of(operation), operation.fence, operation.row, "fence")
            for step in span.firsts:
                step.hold(opening)
        if pieces and run.takes_material:
            self._ask_for_materials(operation, pieces, span.firsts, run)
        self._pending += [partial(self._block, span.firsts, blocker, pieces, run) for blocker in operation.blockers]
        return span

    def _routing(self, children: list[Operation], pieces: Exact, run: Run, loads: Sequence[Load]) -> Span:
        """Add steps in sequence; or, if some of them block others, in that order alone."""
        for child in children:
            run.spans[child.name] = self._run(self._variants(child, pieces, run.order), pieces, run, loads)
        spans = {child.name: run.spans[child.name] for child in children}
        links = [(own.name, child.name) for child in children for own in child.blockers if own.name in spans]
        if not links:
            links = list(pairwise(spans))
        for earlier, later in links:
            for step in spans[later].firsts:
                step.wait_for(spans[earlier].lasts)
        blocking = {earlier for earlier, _ in links}
        blocked = {later for _, later in links}
        firsts = [step for name, span in spans.items() if name not in blocked for step in span.firsts]
        return Span(firsts, [id for name, span in spans.items() if name not in blocking for id in span.lasts])

    def _split(self, children: list[Operation], pieces: Exact, run: Run, loads: Sequence[Load]) -> Span:
        """Add operations side by side. Each one's priority is its share."""
        whole, spans = sum(child.priority for child in children), []
        for child in children:
            share = divided(pieces * child.priority, whole)
            variants = self._variants(child, share, run.order)
            spans += [self._run(variants, lot, run, loads) for lot in self._lots(variants[0], share, run.order)]
        return Span([step for span in spans for step in span.firsts], [id for span in spans for id in span.lasts])

    def _block(self, steps: list[Step], blocker: Blocker, pieces: Exact, run: Run) -> None:
        """Put some steps after an operation, which is run once for all that it blocks."""
        if blocker.name not in run.spans:
            operation = self._plant.operations[blocker.name]
            run.spans[blocker.name] = self.begin(operation, operation.sizes.rounded(pieces * blocker.ratio), run)
        for step in steps:
            step.wait_for(run.spans[blocker.name].lasts, blocker.lag)

    def _ask_for_materials(self, operation: Operation, pieces: Exact, steps: list[Step], run: Run) -> None:
        flows = [flow for flow in operation.flows if run.order.when in flow.period]
        groups: dict[str, list[Flow]] = {}
        for flow in (flow for flow in flows if flow.is_consumed):
            if flow.group:
                groups.setdefault(flow.group, []).append(flow)
                continue
            passed = min(run.passed_on.get(flow.item, 0), flow.quantity(pieces))
            if passed:
                run.passed_on[flow.item] -= passed
                self.by_products.pop(flow.item, None)
            if flow.quantity(pieces) > passed:
                self.require(steps, self._material(flow, run), flow.quantity(pieces) - passed, run, flow.row)
        self._pending += [partial(self._supply_one_of, group, pieces, steps, run) for group in groups.values()]
        for flow in (flow for flow in flows if not flow.is_consumed):
            if operation.is_child:
                run.passed_on[flow.item] = run.passed_on.get(flow.item, 0) + flow.quantity(pieces)
            if run.lineage and flow.item != run.lineage[-1].item and flow.item not in self._stores.tools:
                self.by_products[flow.item] = None

    def _material(self, flow: Flow, run: Run) -> Material:
        return self._plant.material(flow.item, flow.location, run.order.batch)

    def _supply_one_of(self, flows: list[Flow], pieces: Exact, steps: list[Step], run: Run) -> None:
        """Supply the preferred material among those that can be there by the due date, or else the soonest."""

        def rank(flow: Flow) -> tuple[bool, datetime, Exact]:
            material = self._material(flow, run)
            sources = self._sources(material, run.order.when)
            arrivals = (own.arrival if isinstance(own, Purchase) else self._plant.start for own in sources)
            ready = self._stores.covered_at(material, flow.quantity(pieces)) or min(arrivals, default=datetime.max)
            return not flow.priority, max(ready, run.order.when), flow.priority

        flow = min(flows, key=rank)
        if len(flows) > 1:
            self.chosen[flow.item] = None
        self._supply(steps, self._material(flow, run), flow.quantity(pieces), run, flow.row)


def _preferred(operations: list[Operation], pieces: Exact) -> list[Operation]:
    """Return the first operation whose lots fit some pieces, with the others that could do the same step."""
    if len(operations) == 1:
        return operations
    fitting = (own for own in operations if own.sizes.least <= pieces <= (own.sizes.most or pieces))
    first = next(fitting, operations[0])
    return [first, *(own for own in operations if own is not first and own.does_as(first))]


def _loop(material: Material, lineage: tuple[Material, ...], row: Row) -> InputError:
    loop = [*lineage[lineage.index(material) :], material]
    shows_places = len({own.location for own in loop}) > 1
    names = [quoted(own.item) + (f" at {quoted(own.location)}" if shows_places else "") for own in loop]
    shown = names if len(names) <= 12 else [*names[:10], "...", names[-1]]
    return row.fault("item", f"the materials form a loop: {' needs '.join(shown)}")
