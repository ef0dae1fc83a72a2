"""Whose hours a job runs in, where a rule has to become a lag in working time."""

from collections.abc import Iterable

from duewise.model.hours import DEFAULT_HOURS
from duewise.model.job import Resource
from duewise.reading.building.values import Values
from duewise.reading.building.ways import Way, names_in
from duewise.reading.meaning.rota import week_of


class Hours:
    """The working time of each resource, as far as it tells who works whenever another does."""

    def __init__(self, resources: Iterable[Resource] | None, values: Values) -> None:
        own = [each for each in resources or () if each.hours or each.away]
        usual = values.settings.hours or DEFAULT_HOURS
        weeks = {hours: week_of(hours) for hours in {usual, *(each.hours or usual for each in own)}}
        self._usual = (weeks[usual], frozenset[object]())
        self._own = {each.id: (weeks[each.hours or usual], frozenset[object](each.away)) for each in own}

    def is_within(self, name: str, other: str) -> bool:
        """Say whether another resource works whenever one does."""
        (week, away), (other_week, other_away) = (self._own.get(own, self._usual) for own in (name, other))
        return not week & ~other_week and other_away <= away

    def scarcest(self, ways: list[Way]) -> str | None:
        """Return a resource in whose hours all those of some ways work; None if there is no such one."""
        names = names_in([ways]) or [""]
        return next((name for name in names if all(self.is_within(name, other) for other in names)), None)

    def host(self, name: str) -> str | None:
        """Return what a link's `hours_of` is for a resource: None if it has the plan's hours."""
        return name if name in self._own else None
