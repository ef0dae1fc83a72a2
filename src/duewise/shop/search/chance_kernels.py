"""Random numbers that are the same interpreted and compiled."""

from duewise.model.arrays import Ints
from duewise.runtime.jit import inlined


@inlined
def draw(random: Ints) -> float:
    """Return a random number between 0 and 1, by xorshift. `random` holds one number, from 1 to below 2**32."""
    bits = random[0]
    bits ^= (bits << 13) & 0xFFFFFFFF
    bits ^= bits >> 17
    bits ^= (bits << 5) & 0xFFFFFFFF
    random[0] = bits
    return float(bits) / 2**32
