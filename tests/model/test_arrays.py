import numpy as np
import pytest

from duewise.model.arrays import NEVER, stable_order


@pytest.mark.parametrize(
    "keys", [[0, 1, 5], [-7, 3, NEVER], [-2, -1], [NEVER], [0, 2**50 - 2, NEVER], [-(2**53), 2**53]]
)
def test_stable_order_is_a_stable_argsort(keys):
    drawn = np.random.default_rng(0).choice(keys, 4_095)
    assert (stable_order(drawn) == np.argsort(drawn, kind="stable")).all()
