"""What the jobs' table has of another table's labels."""

from duewise.reading.meaning.keys import listed_keys
from duewise.reading.proposing.plant.overlap import FAIR, MOST, overlap, tells_much
from duewise.reading.proposing.plant.shop_columns import sheet_of_jobs
from duewise.reading.proposing.proposal import Proposal

_STAFF = ("resource", "options", "person", "tool")


def named_by_jobs(proposal: Proposal) -> set[str]:
    """Return the keys of all resources that the jobs and their rates name."""
    cells = [cell for field in _STAFF for cell in set(proposal.layout.cells(field))]
    cells += [
        cell for role in ("rates", "skills") for side in proposal.sides.get(role, ()) for cell in side.cells("resource")
    ]
    return listed_keys(cells)


def job_column(proposal: Proposal, field: str, labels: set[str], both_ways: bool = False) -> int | None:
    """Return the column of the jobs that has some labels: the field's own, or else the one that has the most."""
    jobs, layout = sheet_of_jobs(proposal), proposal.layout

    def share(column: int) -> float:
        own = listed_keys(jobs.table.columns[column])
        return max(overlap(own, labels), overlap(labels, own) if both_ways else 0)

    if field in layout.columns:
        column = layout.columns[field][0]
        if field in layout.settled or share(column) > 0:
            return column
    if field in layout.settled or not tells_much(labels):
        return None
    best = max(jobs.labels, key=share, default=None)
    return best if best is not None and share(best) >= (FAIR if both_ways else MOST) else None
