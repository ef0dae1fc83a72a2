"""A setter's work as a job of its own, which starts when the job on the machine does."""

from duewise.model.errors import Caveat, listed
from duewise.model.job import Link
from duewise.reading.building.draft import Draft, as_link
from duewise.reading.building.rules.hours import Hours
from duewise.reading.building.rules.pieces import Parts, parts_of
from duewise.reading.building.values import Values
from duewise.reading.building.ways import Way, names_in


def add_setups(draft: Draft, hours: Hours, values: Values, notes: list[str]) -> tuple[Draft, list[int]]:
    """Return the draft with a job before each row that has a setter and a set-up, and the row that each comes from.

    Where a row has options, the longest set-up counts.
    """
    attended = [row for row, rules in enumerate(draft.rules) if rules.setters and not _sets_up_itself(draft, row)]
    parts = {row: [parts_of(draft, row, way, values) for way in draft.ways_of(row)] for row in attended}
    parts = {row: own for row, own in parts.items() if any(each.setup for each in own)}
    if attended and not parts:
        notes.append(Caveat("No job with a setter has a set-up time of its own, so the setters are never needed."))
    if not parts:
        return draft, []
    sources = sorted([*range(len(draft.ids)), *parts])
    result = draft.taking(sources)
    result.ways = result.ways or [[] for _ in sources]
    unmatched: dict[str, None] = {}
    for place, row in enumerate(sources[:-1]):
        if sources[place + 1] == row:
            setters = list(draft.rules[row].setters)
            _make_setup(result, place, setters, parts[row])
            ties = _ties(result.ids[place], setters, draft.ways_of(row), parts[row], hours)
            result.after[place + 1] = [*draft.after[row], *ties]
            machines = names_in([draft.ways_of(row)])
            outlasting = (own for own in names_in([setters]) for each in machines if not hours.is_within(own, each))
            unmatched |= dict.fromkeys(outlasting)
    if unmatched:
        text = "work when some machine of theirs does not, and a set-up is taken to go on then"
        notes.append(Caveat(f"{listed(unmatched)} {text}."))
    return result, sources


def _sets_up_itself(draft: Draft, row: int) -> bool:
    """Say whether one of a job's setters is held for all of it anyway, as its operator."""
    crews = [set(way.crew) for way in draft.ways_of(row)]
    return any(
        setter.crew and all(crew.issuperset(setter.crew) for crew in crews) for setter in draft.rules[row].setters
    )


def _make_setup(draft: Draft, row: int, setters: list[Way], parts: list[Parts]) -> None:
    links, name = draft.after[row], draft.names[row] if draft.names else ""
    draft.make_milestone(row, f"{draft.ids[row]}/set-up", [], keeping=("release",))
    draft.after[row] = [link for link in links if as_link(link).type[1] == "S" and as_link(link).max_lag is None]
    draft.durations[row] = max(own.setup for own in parts)
    draft.ways[row] = setters
    if name:
        draft.names[row] = f"Set up: {name}"
    for costs in filter(None, (draft.penalties, draft.rates)):
        costs[row] = None


def _ties(setup: str, setters: list[Way], ways: list[Way], parts: list[Parts], hours: Hours) -> list[Link]:
    """Return a job's links from its set-up. The machine must not run on while its setter has gone home."""
    at_once = Link(setup, 0, "SS", max_lag=0)
    machines = names_in([ways]) or [""]
    if all(hours.is_within(machine, setter) for machine in machines for setter in names_in([setters])):
        return [at_once]
    rest = min(map(sum, parts)) - max(own.setup for own in parts)
    return [at_once, Link(setup, rest, "FF", hours_of=hours.host(hours.scarcest(ways) or machines[0]))]
