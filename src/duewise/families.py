"""Seeded random instances. Published figures rest on them, so the order of the draws never changes."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from duewise.model.columns import MAX_JOBS
from duewise.model.errors import InputError, quoted
from duewise.shop_families import FACTORY, SHOPS

PROJECT_JOBS, PROJECT_REACH, DEEP_REACH, FEW_CHAINS = 30, 8, 20, 6


@dataclass(frozen=True)
class Family:
    """Durations and penalties are uniform on 1..100, and due dates on `window`, in tenths of the total work."""

    summary: str
    chain_lengths: tuple[int, int] | None = None
    rising: bool = False
    window: tuple[int, int] = (1, 7)


FAMILIES = {
    "free": Family("no precedence"),
    "chains": Family("chains of 1 to 10 jobs, due in any order", (1, 10)),
    "ordered": Family("chains whose due dates rise", (1, 10), rising=True),
    "weekly": Family("as ordered, with 12 distinct due dates", (1, 10), rising=True),
    "unit": Family("as chains, with every duration and penalty 1", (1, 10)),
    "correlated": Family("as chains, with penalty = duration + 20", (1, 10)),
    "long": Family("as ordered, with chains of 20 to 60 jobs", (20, 60), rising=True),
    "projects": Family("separate projects of 30 jobs, each a DAG"),
    "web": Family("one DAG, in which each job needs one or two earlier ones"),
    "deep": Family("one long project: each job needs one or two of the 20 before it, and dates rise with depth"),
    "few": Family("as ordered, in six long chains", rising=True),
    "classic": Family("no precedence, due in 30% to 70% of the total work", window=(3, 7)),
    "classic-correlated": Family("as classic, with penalty = duration + 20", window=(3, 7)),
}


def generate(name: str, jobs: int, seed: int = 0) -> Iterator[tuple[str, int, int, int, str]]:
    """Return the rows (id, duration, due, penalty, after) of one instance."""
    if name not in FAMILIES:
        raise InputError(
            f"there is no family {quoted(name)}. Choose one of "
            f"{', '.join([*FAMILIES, *SHOPS, FACTORY])}, gap, tightness"
        )
    if not 0 <= jobs <= MAX_JOBS:
        raise InputError(f"the number of jobs is from 0 to {MAX_JOBS:,}, not {jobs:,}")
    family, rng = FAMILIES[name], Random(f"{name}-{jobs}-{seed}")
    draw = rng.randint

    def column(low: int, high: int) -> list[int]:
        return [draw(low, high) for _ in range(jobs)]

    durations, penalties = column(1, 100), column(1, 100)
    if name == "unit":
        durations = penalties = [1] * jobs
    elif name.endswith("correlated"):
        penalties = [20 + duration for duration in durations]
    opens, closes = (sum(durations) * tenths // 10 for tenths in family.window)
    dues = column(opens, closes)
    if name == "weekly":
        dues = [opens + week * (closes - opens) // 11 for week in column(0, 11)]
    if name == "deep":
        total = sum(durations)
        dues = [max(0, int(0.9 * total * job / jobs + rng.gauss(0, total / 20))) for job in range(jobs)]

    after, head = [""] * jobs, 0
    while (family.chain_lengths or name == "few") and head < jobs:
        length = draw(*family.chain_lengths) if family.chain_lengths else jobs // FEW_CHAINS + 1
        chain = slice(head, head := min(head + length, jobs))
        after[chain.start + 1 : head] = [f"J{number}" for number in range(chain.start + 1, head)]
        dues[chain] = sorted(dues[chain]) if family.rising else dues[chain]
    for job in range(jobs) if name in ("projects", "web", "deep") else ():
        if reach := {"web": job, "deep": min(job, DEEP_REACH)}.get(name, min(job % PROJECT_JOBS, PROJECT_REACH)):
            numbers = {draw(job - reach + 1, job) for _ in range(draw(1, 2))}
            after[job] = ";".join(f"J{number}" for number in sorted(numbers))
    return zip((f"J{number}" for number in range(1, jobs + 1)), durations, dues, penalties, after, strict=True)
