"""What becomes of a plan when durations vary."""

from duewise.model.errors import InputError
from duewise.model.instance import Instance
from duewise.model.numbers import Number
from duewise.model.result import Result
from duewise.model.risk import Risk
from duewise.model.spreads import checked_spread
from duewise.planning.solving import plan_for
from duewise.retiming.chances import Sample, run_count
from duewise.solver.solve import validate_options


def risk(
    subject: Instance | Result,
    spread: Number | str | None = None,
    *,
    runs: int | None = None,
    seed: int = 0,
    time_limit: float | None = 10,
) -> Risk:
    """Carry a plan out many times, with durations by chance, and say what to expect.

    Each unit keeps its sequence, and each job starts as soon as it can. Durations are lognormal and independent.

    Args:
        subject: A plan. An `Instance` is first solved for its durations as given, within `time_limit`.
        spread: A duration's standard deviation over its mean, such as 0.2 or `20%`, where a job has none of its own.
            By default that with which the plan was made.
        runs: By default 1,000, or fewer for over 4,000 jobs.
        seed: The same seed gives the same answer.
        time_limit: Seconds.
    """
    validate_options(time_limit, "auto", seed)
    if not isinstance(subject, Instance | Result):
        raise InputError(f"risk takes a Result or an Instance, not a {type(subject).__name__}; see solve() and read()")
    usual = usual_spread(subject, spread)
    count = run_count(len(_instance_of(subject)), runs)
    plan = plan_for(subject, time_limit, seed)
    return Sample(plan.timing, usual, count, int(seed), bool(plan.just_in_time)).risk()


def usual_spread(subject: Instance | Result, given: Number | str | None) -> float:
    """Return the spread of the jobs that have none, or raise an `InputError` if nothing says how durations vary."""
    spread = checked_spread(given)
    if spread is not None:
        return spread
    if isinstance(subject, Result) and subject.risk:
        return subject.risk.spread
    if not _instance_of(subject).context.spreads:
        raise InputError("say how much durations vary, with --spread such as 20%, or in a column called Spread")
    return 0.0


def _instance_of(subject: Instance | Result) -> Instance:
    return subject.instance if isinstance(subject, Result) else subject
