"""Uniform superpositions of ranges of 2**m + 1 integers, such as 3, 5 or 9, with shared rotations.

Such a range lies on m + 1 qubits. Its last integer has only the top qubit set, and the others have
the top qubit 0 and any lower bits. So one rotation gives the top qubit the probability 1 / (2**m +
1) of being 1, and the lower qubits take Hadamard gates where it is 0. For a range of 3 that gives
00, 01 and 10.

Ranges of one size need the same rotation, which is an R_z between Clifford gates. The same R_z on n
qubits gives a phase that depends only on their Hamming weight. So it can be replaced by computing
that weight and rotating its digit j by 2**j times the angle. This is Hamming-weight phasing
(Gidney, "Halving the cost of quantum addition").

The n ranges take about log2(n) rotations, fewer than n ANDs and clean qubits, and 2 T for each
lower qubit.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from hubo_compiler.circuits.state_preparation.amplification import half_turns, working_context
from hubo_compiler.circuits.state_preparation.counting import adder_count, weight_by_adders
from hubo_compiler.circuits.state_preparation.string_sets import IndexRange, StringSet
from hubo_compiler.circuits.synthesis import is_worst_case_angle
from hubo_compiler.ir.circuit import Block, Op, Step, inverse_block
from hubo_compiler.ir.counts import Counts

# Fewer equal ranges than this are cheaper by amplification.
_FEWEST_PHASED = 7
_EIGHTH_TURN = Fraction(1, 4)


def takes_one_rotation(strings: StringSet) -> bool:
    """Whether a set, whose size is odd, is a range of 2**m + 1 integers."""
    return isinstance(strings, IndexRange) and strings.size.bit_count() == 2


def split_for_phasing(
    sets: Iterable[StringSet], clean: int
) -> tuple[list[list[StringSet]], list[StringSet]]:
    """The lists of equal ranges that are worth phasing together, and the sets that are left over.

    Each list is short enough for its Hamming weight to be computed on `clean` ancillas.
    """
    by_size: dict[int, list[StringSet]] = defaultdict(list)
    found: list[list[StringSet]] = []
    others: list[StringSet] = []
    for each in sets:
        (by_size[each.size] if takes_one_rotation(each) else others).append(each)
    for equal in by_size.values():
        most = len(equal) if adder_count(len(equal)) <= clean else clean + 1
        for first in range(0, len(equal), most):
            ranges = equal[first : first + most]
            if len(ranges) >= _FEWEST_PHASED:
                found.append(ranges)
            else:
                others += ranges
    return found, others


def uniform_by_phasing(ranges: Sequence[StringSet], clean: Sequence[int], precision: int) -> Block:
    """Take each of these equal ranges from zero to its uniform superposition.

    The block has three steps: Hadamard gates on the top qubits, their shared rotation, and the
    gates that finish each range by itself.
    """
    top_qubits = [each.qubits[-1] for each in ranges]
    counting, digits = weight_by_adders(top_qubits, clean)

    def finish() -> Iterator[Op]:
        for each in ranges:
            *low, top = each.qubits
            # Until the X, the top qubit is 1 for the integers that have lower bits.
            yield from (Op("h", (top,)), Op("s", (top,)))
            yield from [*controlled_hadamards(top, low), Op("x", (top,))]

    def steps() -> Iterator[Step]:
        mp = working_context(precision)
        angle = half_turns(2 * mp.acos(1 / mp.sqrt(ranges[0].size)), precision)
        rotations = [
            Op("rz", (digit,), (angle * 2**place) % 2) for place, digit in enumerate(digits)
        ]
        yield hadamards(top_qubits)
        yield Block.of("turn", [counting, *rotations, inverse_block(counting)])
        yield Block("finish", None, finish)

    ands, lows = adder_count(len(ranges)), len(ranges) * (len(ranges[0].qubits) - 1)
    radians = 2 * math.acos(ranges[0].size ** -0.5)
    counts = Counts(
        ands=ands,
        unands=ands,
        t=2 * lows,
        rotations=len(digits),
        rotation_layers=1,
        worst_case_rotations=sum(
            is_worst_case_angle(radians * 2**place) for place in range(len(digits))
        ),
    )
    return Block("even ranges", counts, steps)


def hadamards(qubits: Sequence[int]) -> Block:
    """A Hadamard gate on each of the qubits."""
    return Block("hadamards", Counts(), lambda: (Op("h", (qubit,)) for qubit in qubits))


def controlled_hadamards(control: int, targets: Sequence[int]) -> Iterator[Op]:
    """A Hadamard gate on each target where `control` is 1: a CZ in a turned basis, for 2 T each."""
    for target in targets:
        yield Op("ry", (target,), -_EIGHTH_TURN)
        yield Op("cz", (control, target))
        yield Op("ry", (target,), _EIGHTH_TURN)
