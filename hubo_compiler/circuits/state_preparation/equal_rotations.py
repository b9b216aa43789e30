"""The same rotation on many qubits, by Hamming-weight phasing.

The same R_z on n qubits gives a phase that depends only on their Hamming weight, so that weight is
computed and its digit j is rotated by 2**j times the angle (Gidney, "Halving the cost of quantum
addition"). That takes about log2(n) rotations and fewer than n ANDs and clean qubits. With fewer
clean qubits it is done in several pieces, and with none each qubit has its own rotation.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Literal

from hubo_compiler.circuits.state_preparation.counting import adder_count, weight_by_adders
from hubo_compiler.circuits.synthesis import is_worst_case_angle
from hubo_compiler.ir.circuit import Block, Op, Step, count, inverse_block
from hubo_compiler.ir.counts import Counts

# The Clifford gates that take each axis to Z.
_TO_Z = {"x": ("h",), "y": ("sdg", "h")}
_ANGLE_STEPS = 2**48


def in_half_turns(radians: float) -> Fraction:
    """An angle in units of pi, to about a float's precision.

    That is enough for a guided start, since the reflection is about the very state that is made.
    """
    return Fraction(round(radians / math.pi * _ANGLE_STEPS), _ANGLE_STEPS)


def rotation_counts(angle: Fraction) -> Counts:
    """The counts of one rotation, which say whether its angle is a worst case for synthesis."""
    counts = count(Op("rz", (0,), angle))
    is_dear = counts.rotations and is_worst_case_angle(math.pi * angle)
    return counts + Counts(worst_case_rotations=int(is_dear))


def rotation(gate: str, qubit: int, angle: Fraction) -> Block:
    """One `rz` or `ry`, with those counts."""
    gates = [Op(gate, (qubit,), angle)] if angle else []
    return Block("rotation", rotation_counts(angle), lambda: gates)


def equal_rotations(
    axis: Literal["x", "y"], qubits: Sequence[int], angle: Fraction, clean: Sequence[int]
) -> Block:
    """Rotate each qubit about the axis, up to a global phase.

    The block has three steps: a change of basis, the rotations about Z, and the change back.
    """

    def to_z() -> Iterator[Op]:
        return (Op(gate, (qubit,)) for qubit in qubits for gate in _TO_Z[axis])

    most = len(qubits) if adder_count(len(qubits)) <= len(clean) else len(clean) + 1
    if most < 3 or not rotation_counts(angle).rotations:
        most = 1
    pieces = (qubits[first : first + most] for first in range(0, len(qubits), most))
    turn = Block.of("turn", (step for piece in pieces for step in _phased(piece, angle, clean)))
    basis = Block("basis", Counts(), to_z)
    return Block.of("equal rotations", [basis, turn, inverse_block(basis)])


def _phased(qubits: Sequence[int], angle: Fraction, clean: Sequence[int]) -> list[Step]:
    if len(qubits) < 3:
        return [rotation("rz", qubit, angle % 2) for qubit in qubits]
    counting, digits = weight_by_adders(qubits, clean)
    turns = (rotation("rz", digit, angle * 2**place % 2) for place, digit in enumerate(digits))
    return [counting, *turns, inverse_block(counting)]
