"""The inverse quantum Fourier transform, which turns a register of phases into binary.

Each bit that has been read is subtracted from the phases above it like one more term. A register of
m bits takes m - 1 T gates and (m - 1)(m - 2) / 2 rotations, and no swaps.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache

from hubo_compiler.circuits.fourier.phasing import FourierRegister
from hubo_compiler.ir.circuit import ZERO, Block, Op
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.outline import Outline


def inverse_qft(phases: FourierRegister) -> Block:
    """Read the bits from the lowest up, and take each one's share out of the phases above it.

    Like any term, bit i leaves its half weight, `-2**i / 2`, to the register's shared rotations.
    """
    counts = _counts(len(phases.bits), phases.eigenstate is not None)
    return Block("inverse QFT", counts, lambda: _gates(phases))


def inverse_qft_outline(width: int, kickback: bool) -> Outline:
    """Without `kickback`, the T gate of each bit but the last runs beside its rotations."""
    counts = _counts(width, kickback)
    path = counts if kickback else replace(counts, t=min(counts.t, 1))
    return Outline(path, width * (width - 1) * (1 + kickback), hadamards=width)


def _gates(phases: FourierRegister) -> Iterator[Op]:
    for place, bit in enumerate(phases.bits, 1):
        yield Op("h", (bit,))
        if above := phases.bits[place:]:
            yield from replace(phases, bits=above, key_phase=ZERO).add_xor([bit], Fraction(-1, 2))


@cache
def _counts(width: int, kickback: bool) -> Counts:
    """Neighbouring bits meet at the angle pi/4, all others at a finer one."""
    fine = max(0, width - 2)
    rotations = fine * (fine + 1) // 2
    layers = rotations if kickback else fine
    return Counts(t=max(0, width - 1), rotations=rotations, rotation_layers=layers)
