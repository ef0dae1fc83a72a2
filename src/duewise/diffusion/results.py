"""What `cascade` and `find_seeds` return."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

from duewise.model.numbers import counted

FORMAT = 1


@dataclass(frozen=True)
class Cascade:
    """Who adopts, and when.

    Attributes:
        rounds: The round of each vertex that adopts, in order of adoption. The seeds have round 0.
        inactive: The vertices that never adopt.
    """

    seeds: list[Hashable]
    rounds: dict[Hashable, int]
    inactive: list[Hashable]

    @property
    def complete(self) -> bool:
        """Whether every vertex adopts."""
        return not self.inactive

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise cascade --json` prints it; ids are text."""
        return {
            "format": FORMAT,
            "complete": self.complete,
            "seeds": list(map(str, self.seeds)),
            "active": list(map(str, self.rounds)),
            "inactive": list(map(str, self.inactive)),
            "rounds": {str(vertex): round for vertex, round in self.rounds.items()},
        }

    def __str__(self) -> str:
        everyone = counted(len(self.rounds) + len(self.inactive), "vertex", "vertices")
        reached = f"all {everyone}" if self.complete else f"{len(self.rounds):,} of {everyone}"
        rounds = counted(max(self.rounds.values(), default=0), "round")
        return f"From {counted(len(self.seeds), 'seed')}, {reached} adopt, in {rounds}."


@dataclass(frozen=True)
class SeedSet:
    """Seeds from which every vertex adopts, and a bound on how few there can be.

    Attributes:
        problem: `smallest`, or the paper's `connected` form. `lower_bound` and `status` are for this one.
        order: An order of adoption. In the connected form, every prefix of a component's part is connected.
        rounds: As in `Cascade`.
        guarantee: The worst-case factor against the optimum that is promised, if any.
    """

    problem: Literal["smallest", "connected"]
    seeds: list[Hashable]
    order: list[Hashable]
    lower_bound: int
    rounds: dict[Hashable, int]
    guarantee: float | None
    seconds: float

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """`optimal` exactly when there are `lower_bound` seeds."""
        return "optimal" if len(self.seeds) == self.lower_bound else "feasible"

    def to_dict(self) -> dict[str, Any]:
        """Return the answer as `duewise seeds --json` prints it; ids are text."""
        return {
            "format": FORMAT,
            "problem": self.problem,
            "status": self.status,
            "seeds": list(map(str, self.seeds)),
            "order": list(map(str, self.order)),
            "lower_bound": self.lower_bound,
            "guarantee": self.guarantee,
            "seconds": round(self.seconds, 4),
            "rounds": {str(vertex): round for vertex, round in self.rounds.items()},
        }

    def __str__(self) -> str:
        form = " in an order that stays connected" if self.problem == "connected" else ""
        verb = "converts" if len(self.seeds) == 1 else "convert"
        proof = "This is proven fewest" if self.status == "optimal" else f"It takes at least {self.lower_bound:,}"
        everyone = counted(len(self.order), "vertex", "vertices")
        return f"{counted(len(self.seeds), 'seed')} {verb} all {everyone}{form}. {proof}."
