"""The connected form on a spider of three legs, exactly.

Prices bound few long legs poorly, but there the active part of each leg can be enumerated. With a given
number of active vertices, the two shorter legs fix the third, so each size is one plane of a table.
"""

import math
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from duewise.diffusion.network import Network
from duewise.diffusion.openings import Openings
from duewise.model.arrays import Ints

UNREACHED = 16_000
"""More than any seed count here; twice this fits 16 bits."""
SECONDS_PER_CELL = 4e-9


def seconds_needed(network: Network, legs: list[list[int]]) -> float:
    """Estimate the time of `best_order`; infinite if it does not apply."""
    if len(legs) != 3 or len(network) >= 3_000:
        return math.inf
    return SECONDS_PER_CELL * len(network) * math.prod(sorted(len(leg) + 1 for leg in legs)[:2])


def best_order(network: Network, legs: list[list[int]], openings: Openings) -> Ints:
    """Return an order with the fewest seeds, over all the openings."""
    legs, count = sorted(legs, key=len), len(network)
    needs = [network.thresholds[leg] for leg in legs]
    entries: dict[int, list[tuple[tuple[int, int], int, list[int]]]] = {}
    for opening in map(openings.opening, range(len(openings))):
        cell = len(set(opening) & set(legs[0])), len(set(opening) & set(legs[1]))
        entries.setdefault(len(opening), []).append((cell, len(network.paid(np.array(opening))), opening))

    def grown(plane: Any, size: int) -> Any:
        """Return the fewest seeds for each state of `size` vertices, from those for one fewer."""
        first, second, third = ((own > size).astype(np.int16) for own in needs)
        padded = np.full(3 * count, UNREACHED, np.int16)
        padded[count : count + len(third)] = third
        along = padded[count + size - 2 :: -1][: sum(plane.shape) - 1].copy()
        new = plane + sliding_window_view(along, plane.shape[1])
        np.minimum(new[1:], plane[:-1] + first[: len(plane) - 1, None], out=new[1:])
        np.minimum(new[:, 1:], plane[:, :-1] + second[: plane.shape[1] - 1], out=new[:, 1:])
        for cell, cost, _ in entries.get(size, ()):
            if cell[0] < len(new) and cell[1] < new.shape[1]:
                new[cell] = min(new[cell], cost)
        return np.minimum(new, np.full(plane.shape[1], UNREACHED, np.int16), out=new)

    # Only every so-manyth plane is kept; the way back works out the others again.
    stride, kept = math.isqrt(count), {}
    plane = np.full((len(legs[0]) + 1, len(legs[1]) + 1), UNREACHED, np.int16)
    for size in range(count):
        if size % stride == 0:
            kept[size] = plane
        plane = grown(plane, size + 1)
    places, tail = list(map(len, legs)), list[int]()
    for low in reversed(kept):
        planes = [kept[low][: places[0] + 1, : places[1] + 1]]
        for size in range(low + 1, count - len(tail) + 1):
            planes.append(grown(planes[-1], size))
        while len(planes) > 1:
            size, cost = count - len(tail), planes.pop()[places[0], places[1]]
            for cell, own, opening in entries.get(size, ()):
                if (cell, own) == ((places[0], places[1]), cost):
                    return np.array(opening + tail[::-1])
            leg = next(
                leg
                for leg in range(3)
                if places[leg]
                and planes[-1][places[0] - (leg == 0), places[1] - (leg == 1)] + (needs[leg][places[leg] - 1] > size)
                == cost
            )
            places[leg] -= 1
            tail.append(legs[leg][places[leg]])
    raise AssertionError("the way back found no opening; please report this")
