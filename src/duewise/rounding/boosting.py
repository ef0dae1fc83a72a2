"""What both roundings start from: a boosted distribution over each path's suffix chains."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from duewise.model.arrays import Floats, Ints
from duewise.rounding.chains import Chains
from duewise.rounding.lift import lift
from duewise.rounding.relaxation import given_up
from duewise.rounding.suffixes import Family, canonical_family, shortfalls


@dataclass(frozen=True, eq=False)
class Options:
    """One path's choices, from the most deferring to the canonical suffix chain, which is last.

    Attributes:
        cuts: Each choice, joined with the canonical suffix chain.
        chances: The paper's x-bar; they sum to 1.
        costs: The penalty of the jobs outside L that each makes late.
        covers: For each choice and date, the work that it defers beyond the canonical one, capped at Theta.
    """

    cuts: Ints
    chances: Floats
    costs: Ints
    covers: Ints


@dataclass(frozen=True, eq=False)
class Boosted:
    """A fractional point with the jobs of L given up, and the rest multiplied by `factor`.

    Attributes:
        theta: The work that the choices must defer past each date.
        given_up_cost: The penalty of L.
    """

    chains: Chains
    factor: float
    options: list[Options]
    theta: Ints
    given_up_cost: int

    @property
    def expected_cost(self) -> float:
        """The mean of `cost` under the chances: at most `factor` times the point's cost."""
        return self.given_up_cost + sum(float(path.chances @ path.costs) for path in self.options)

    def sample(self, rng: np.random.Generator) -> list[int]:
        """Draw a choice for each path, independently."""
        return self.at(rng.random(len(self.options)).tolist())

    def at(self, alphas: Sequence[float]) -> list[int]:
        """Return for each path the first choice at which its chances add up to more than its alpha."""
        pairs = zip(self.options, alphas, strict=True)
        return [int(np.searchsorted(path.chances[:-1].cumsum(), alpha, "right")) for path, alpha in pairs]

    def covers(self, choices: Sequence[int]) -> bool:
        """Say whether the choices defer enough past every date."""
        pairs = zip(self.options, choices, strict=True)
        return bool(np.all(sum(path.covers[choice] for path, choice in pairs) >= self.theta))

    def cost(self, choices: Sequence[int]) -> int:
        """Return what the choices cost at most, if they cover; `Chains.sunk` apart."""
        pairs = zip(self.options, choices, strict=True)
        return self.given_up_cost + sum(int(path.costs[choice]) for path, choice in pairs)

    def family(self, choices: Sequence[int]) -> Family:
        """Return the choices' suffix chains, for `greedy_order`."""
        cuts = [path.cuts[choice] for path, choice in zip(self.options, choices, strict=True)]
        return np.array(cuts, np.int64).reshape(len(cuts), len(self.theta))


def boost(chains: Chains, deferred: Floats, factor: float) -> Boosted:
    """Lift a point of (P2), keep the suffix chains that make a job outside L late, and multiply their weights.

    The support is cross-free, so one job is late in all that a path keeps; that job is outside L,
    so the boosted weights sum to less than 1.
    """
    lost = given_up(chains, deferred, factor)
    canonical = canonical_family(chains, lost)
    theta = shortfalls(chains, canonical)
    options = []
    for path, own, weights in zip(chains.paths, canonical, lift(chains, deferred), strict=True):
        joined = np.minimum(np.array(list(weights), np.int64), own)
        kept = (joined < own).any(axis=1)
        cuts = np.vstack([joined[kept], own])
        chances = factor * np.array(list(weights.values()))[kept]
        counted = np.flatnonzero(~lost[path] & (chains.levels[path] < len(chains.dates)))
        costs = (counted >= cuts[:, chains.levels[path][counted]]) @ chains.penalties[path][counted]
        covers = np.minimum(chains.work_before[path.start + own] - chains.work_before[path.start + cuts], theta)
        options.append(Options(cuts, np.append(chances, max(0.0, 1 - chances.sum())), costs, covers))
    return Boosted(chains, factor, options, theta, int(chains.penalties[lost].sum()))
