"""How soon one job of a shop can end, by the clock, if only deadlines and pins come before it."""

from typing import NamedTuple

from duewise.model.grains import in_grains
from duewise.model.instance import Instance
from duewise.model.result import Result
from duewise.planning.solving import solved
from duewise.planning.variants import only_late

FIRST_SHARE = 0.7
"""In clock ticks, the share of the time limit for the first solve. The rest is for looking within a break."""


class Race(NamedTuple):
    """The plan in which the job was found to end soonest, its finish there, and a tick before which it cannot end."""

    result: Result
    finish: int
    bound: int

    @property
    def proven(self) -> bool:
        """Whether the job cannot end sooner."""
        return self.bound >= self.finish


def race(instance: Instance, job: int, start: Result, time_limit: float | None, seed: int) -> Race:
    """Search for the job's soonest finish, from the plan `start`."""
    shop = instance.arrays.shop
    share = FIRST_SHARE if shop.hours else 1
    by_work = only_late(instance, job, due=0, penalty=0, rate=1)
    result = solved(by_work, time_limit and share * time_limit, seed=seed, warm_start=start)
    found = Race(result, int(result.timing.finishes[job]), shop.plan_line.reached(result.bound))
    if not (result.planned and shop.hours):
        return found
    return _within_break(instance, job, found, time_limit and max(time_limit - result.seconds, 0), seed)


def _within_break(instance: Instance, job: int, best: Race, time_limit: float | None, seed: int) -> Race:
    """Lateness cannot tell apart two finishes in one break of the plan's calendar, so try due dates within it."""
    line = instance.arrays.shop.plan_line
    grains = in_grains(instance.arrays)
    unhindered = int(grains.earliest[1][job]) * grains.grain
    best = best._replace(bound=max(best.bound, unhindered))
    low = max(line.reached(line.worked(best.finish)), unhindered)
    halving = False
    while low < best.finish:
        # The finish at hand is often the soonest, which one solve shows. Every other try halves what is left.
        due = low + (best.finish - low) // (2 * grains.grain) * grains.grain if halving else best.finish - grains.grain
        halving = not halving
        by_then = only_late(instance, job, due, penalty=1, rate=0)
        result = solved(by_then, time_limit and time_limit / 2, seed=seed, warm_start=best.result)
        time_limit = time_limit and max(time_limit - result.seconds, 0)
        if result.planned and not result.timing.late[job]:
            best = Race(result, int(result.timing.finishes[job]), best.bound)
            low = max(min(low, line.reached(line.worked(best.finish))), best.bound)
        elif result.status == "optimal":
            low = due + grains.grain
            best = best._replace(bound=low)
        else:
            break
    return best
