"""Prices of gate counts, against the T-count that the report gives."""

import pytest

from hubo_compiler.circuits.synthesis import t_per_rotation
from hubo_compiler.cost.logical import t_count
from hubo_compiler.ir.cost import FEWEST_T
from hubo_compiler.ir.counts import Counts


@pytest.mark.parametrize("counts", [Counts(ands=5, unands=2), Counts(1, 7, 3, 2, rotations=4)])
def test_fewest_t_is_the_reported_t_count(counts):
    error, there_and_back = 1e-6, counts + counts.inverse()
    rotation = t_per_rotation(error)
    assert FEWEST_T.price(counts, rotation) == t_count(counts, True, error)
    assert FEWEST_T.round_trip(counts, rotation) == t_count(there_and_back, True, error)
