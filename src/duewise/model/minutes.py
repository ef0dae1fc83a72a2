"""Clock times as a planner reads them."""

from datetime import datetime, time

from duewise.model.schedule import Moment, say_moment

END_OF_DAY = time(23, 59, 59)


def say_minute(value: Moment | None, with_year: bool = True) -> str:
    """Write a moment without its seconds. Those stay only where a rule can turn on them, as in a check's findings."""
    if isinstance(value, datetime) and value.time() != END_OF_DAY:
        value = value.replace(second=0)
    return say_moment(value, with_year)
