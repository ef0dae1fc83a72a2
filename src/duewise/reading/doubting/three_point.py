"""Whether the most likely of three estimates, which is planned with, falls short of their mean."""

from collections.abc import Iterator

from duewise.model.errors import Caveat, quoted
from duewise.reading.meaning.headers import is_most_likely
from duewise.reading.proposing.proposal import Proposal

LEAST_EXCESS = 0.05
"""A mean that is longer by less than this is within the estimates' own rounding."""
_ESTIMATES = ("optimistic", "duration", "pessimistic")


def say_short_estimates(proposal: Proposal) -> Iterator[Caveat]:
    """Yield a caveat if PERT's means of the first rows add up to clearly more than their most likely times."""
    layout = proposal.layout
    if not all(map(layout.has, _ESTIMATES)) or not is_most_likely(layout.header("duration"), layout.words):
        return
    least, likely, most = (proposal.profile(layout.columns[field][0]).numbers for field in _ESTIMATES)
    units = {layout.unit(field) or layout.unit("duration") for field in _ESTIMATES}
    are_comparable = len(least) == len(likely) == len(most) and len(units) == 1
    if not are_comparable or not sum(likely):
        return
    mean = (sum(least) + 4 * sum(likely) + sum(most)) / 6
    excess = mean / sum(likely) - 1
    if excess >= LEAST_EXCESS:
        header = quoted(layout.header("duration"))
        text = f"{header} is planned as the mean, though PERT's means are {excess:.0%} longer"
        yield Caveat(f"{text}. If a column has those, use --column duration=HEADER.")
