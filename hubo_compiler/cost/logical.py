"""The T-count and the active volume of a block, and bounds on its depths, from what it declares."""

from __future__ import annotations

from fractions import Fraction

from hubo_compiler.circuits.clifford_t import T_DEPTH_OF_TOFFOLI, T_PER_TOFFOLI
from hubo_compiler.circuits.synthesis import t_per_rotation, t_per_worst_case_rotation
from hubo_compiler.cost.timeline import Depths
from hubo_compiler.ir.cost import LEAST_VOLUME
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.outline import Outline

# The active volume of the Clifford gates, in half blocks. Pauli gates and swaps take none.
HALF_BLOCKS = {"h": 6, "s": 10, "sdg": 10, "cx": LEAST_VOLUME.per_cnot, "cz": LEAST_VOLUME.per_cnot}


def t_count(counts: Counts, measured_uncompute: bool, rotation_error: Fraction | float) -> int:
    """The T gates behind `counts`. This is exact, except that rotations are estimated.

    Each rotation counts as a typical synthesis to within `rotation_error`, or as a longer one if
    its angle is a worst case.
    """
    toffolis = counts.toffolis(measured_uncompute)
    typical = (counts.rotations - counts.worst_case_rotations) * t_per_rotation(rotation_error)
    dear = counts.worst_case_rotations * t_per_worst_case_rotation(rotation_error)
    return T_PER_TOFFOLI * toffolis + counts.t + typical + dear


def t_depth_bound(
    counts: Counts, measured_uncompute: bool, rotation_error: Fraction | float
) -> int:
    """The T-depth if no two Toffoli gates ran side by side, with rotations estimated."""
    toffolis = T_DEPTH_OF_TOFFOLI * counts.toffolis(measured_uncompute)
    layers = min(counts.rotation_layers or counts.rotations, counts.rotations)
    return toffolis + counts.t + layers * t_per_rotation(rotation_error)


def depth_bounds(outline: Outline, measured_uncompute: bool, rotation_error: Fraction) -> Depths:
    """The most by which a block with this outline can add to each depth."""
    path = outline.path
    toffolis = path.toffolis(measured_uncompute)
    lone = t_depth_bound(path, measured_uncompute, rotation_error) - T_DEPTH_OF_TOFFOLI * toffolis
    measurements = outline.most_measurements[0] if measured_uncompute else 0
    entering, leaving = outline.most_waits
    waits = min(toffolis, entering if measured_uncompute else entering + leaving)
    return Depths(toffolis + waits + lone, toffolis, toffolis + measurements + lone)


def depth_excess(outline: Outline, bounds: Depths) -> Depths:
    """An estimate of the most by which the `bounds` from an outline exceed the true depths."""
    t, toffoli, reaction = (depth * outline.overlap // max(1, outline.layers) for depth in bounds)
    # The measurements that undo ANDs overlap as much as those do, even where they are fewer.
    return Depths(t, toffoli, max(reaction, min(bounds.reaction, outline.overlap)))


def costly_half_blocks(counts: Counts, measured_uncompute: bool, rotation_error: Fraction) -> int:
    """Twice the active volume of the gates in `counts`. A rotation counts as its T gates."""
    prices = LEAST_VOLUME
    lone = t_count(counts, True, rotation_error) - T_PER_TOFFOLI * counts.toffolis(True)
    if not measured_uncompute:
        return prices.per_t * lone + prices.per_rccx * counts.toffolis(measured_uncompute)
    return prices.price(Counts(counts.ands, counts.unands, counts.rccx, t=lone))


def clifford_half_blocks(outline: Outline) -> int:
    """Twice the active volume of the Clifford gates that an outline declares."""
    gates = {"cx": outline.cnots, "cz": outline.czs, "h": outline.hadamards, "s": outline.s_gates}
    return sum(HALF_BLOCKS[gate] * number for gate, number in gates.items())
