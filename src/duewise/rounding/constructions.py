"""The paper's two examples."""

from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.job import Job
from duewise.rounding.chains import Chains
from duewise.rounding.lift import Configurations
from duewise.rounding.suffixes import canonical_family


def gap_example(jobs: int) -> Instance:
    """Return one path of n unit jobs in which every second job is just late.

    The optimum and the capped relaxation are n / 2; the uncapped one is at most H(n / 2).
    """
    if jobs < 2 or jobs % 2:
        raise InputError(f"the gap example has an even number of jobs, at least 2, not {jobs}")
    return Instance(Job(f"J{j}", 1, j - 1 + j % 2, after=[f"J{j - 1}"] * (j > 1)) for j in range(1, jobs + 1))


def gap_solution(chains: Chains) -> Configurations:
    """Return the paper's point for `gap_example`. It costs H(n / 2), and meets the rows only if they are uncapped.

    Its l-th suffix chain defers the whole path past the first l dates, and is canonical from there on.
    """
    canonical = canonical_family(chains)[0].tolist()
    beyond = [1.0, *(1 / (2 * date) for date in range(1, len(canonical) + 1)), 0.0]
    return [{(0,) * n + tuple(canonical[n:]): beyond[n] - beyond[n + 1] for n in range(len(canonical) + 1)}]


def tightness_example(jobs: int, dates: int) -> Instance:
    """Return n / k equal paths of k unit jobs, with exactly one job too many before each of k dates."""
    if dates < 1 or jobs < 1 or jobs % dates**2:
        raise InputError(f"the tightness example needs a multiple of dates squared as its jobs, not {jobs} for {dates}")
    paths = jobs // dates
    return Instance(
        Job(f"P{path}.{i}", 1, i * paths - 1, after=[f"P{path}.{i - 1}"] * (i > 1))
        for path in range(1, paths + 1)
        for i in range(1, dates + 1)
    )


def tightness_solution(chains: Chains, boost: float) -> Configurations:
    """Return the paper's point of (P) for `tightness_example`. It is feasible if n / k^2 >= 2 * boost.

    The paths form k groups. With weight 1 / (2 * boost), a path of group i defers one more job past date i,
    so independent rounding covers all dates with probability (1 - 2 ** (-n / k^2)) ** k.
    """
    configurations = []
    for path, cuts in enumerate(canonical_family(chains).tolist()):
        modified = [cut - (date == path % len(cuts)) for date, cut in enumerate(cuts)]
        configurations.append({tuple(modified): 1 / (2 * boost), tuple(cuts): 1 - 1 / (2 * boost)})
    return configurations
