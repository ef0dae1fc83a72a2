import pytest

from duewise.model.numbers import pretty


@pytest.mark.parametrize(
    ("value", "shown", "as_bound"),
    [(2000 / 3, "666.67", "666.66"), (1234.5678, "1,234.5678", "1,234.5678"), (1200, "1,200", "1,200")],
)
def test_an_endless_decimal_is_shortened_and_a_bound_only_downwards(value, shown, as_bound):
    assert (pretty(value), pretty(value, bound=True)) == (shown, as_bound)
