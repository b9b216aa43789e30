"""The flag that says that no condition is violated, for any number of conditions.

Its gates are those of `none_of`: the tests of the conditions, and then a chain of ANDs over their
violation bits. They are made only when they are wanted. A report needs just their outline, which
plain linear conditions give without a gate.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

from hubo_compiler.circuits.outlines import outline_of
from hubo_compiler.circuits.parities import ONE, AffineParity, held_by
from hubo_compiler.ir.circuit import Block
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.outline import NOTHING, Outline
from hubo_compiler.ir.polynomial import variable_of
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame, with_fewest_waits
from hubo_compiler.lowering.arithmetic.conditions import RowTest
from hubo_compiler.lowering.arithmetic.conjunctions import none_of
from hubo_compiler.lowering.arithmetic.row_sums import RowSum
from hubo_compiler.lowering.arithmetic.wiring import is_plain
from hubo_compiler.support.progress import track


def none_violated(tests: Sequence[BitHeap], every: BitHeap) -> BitHeap:
    """A heap of one bit, which is 1 if all bits of the `tests` are 0. `every` is their merger."""
    flag = none_of(every)
    if len(tests) == 1 or any(test.isolated for test in tests):
        return flag

    def build(frame: Frame) -> BuiltBits:
        gates = cache(lambda: flag.build(frame)[0])
        block = Block("tests", None, gates, partial(_outline, tests, frame))
        return [block], [held_by(frame.free + flag.live - 1)]

    return replace(flag, build=build)


def _outline(tests: Sequence[BitHeap], frame: Frame) -> Outline:
    """The tests in a row, and then the chain. The first two tests are built for its first AND."""
    wiring_of = cache(RowSum.wiring)
    has_derived_bits = len(frame.wires) > frame.plain
    built, parities, taken = NOTHING, [], 0
    ands = off_chain = cnots = measurements = waits = 0
    for number, test in enumerate(track(tests, "measuring constraints")):
        if (
            isinstance(test, RowTest)
            and number > 1
            and not (has_derived_bits and not is_plain(frame, variable_of(test.literals)))
        ):
            wiring, waits = wiring_of(test.row), waits + (test.row.ands > 0)
            ands, off_chain = ands + wiring.layers, off_chain + wiring.off_chain
            cnots, measurements = cnots + wiring.cnots, measurements + wiring.measurements
            for mask in wiring.bits[-len(test.columns) :]:
                cnots += _loads((mask >> 1).bit_count(), mask & 1)
        else:
            steps, bits = test.build(frame.after(taken))
            built = built.before(outline_of(steps))
            parities += bits
        taken += test.live
    cnots += sum(map(_parity_loads, parities))
    if parities[0] == parities[1] and not _parity_loads(parities[0]):
        cnots += 4 * len(parities[0] - ONE)
    chain = sum(len(test.columns) for test in tests) - 1
    rest = Outline(
        Counts(ands=ands + chain),
        cnots,
        # A row may take ancillas that an earlier test has freed. The chain waits once.
        waits=(waits + 1, 0),
        # One row can be entered from the chain, and then takes its first measurement too.
        measurements=(0, min(ands, measurements + 1) + chain),
        off_chain=off_chain,
        overlap=off_chain,
    )
    return with_fewest_waits(built.before(rest), tests)


def _loads(qubits: int, is_negated: int) -> int:
    """The CNOTs by which the chain reads a bit's negation. One plain qubit is read in place."""
    return 0 if qubits == 1 and is_negated else 2 * qubits


def _parity_loads(parity: AffineParity) -> int:
    return _loads(len(parity - ONE), parity >= ONE)
