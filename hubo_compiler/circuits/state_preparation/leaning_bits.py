"""The circuit of `LeaningBits` (ir/warm.py), which decides one key qubit after the other.

Registers: the load of each inequality that is ever tested, two scratch qubits, and the ancillas of
one test or one addition. A decision compares loads with constants, turns its qubit according to the
outcome, and undoes the comparisons. Bits are added to a load only when its next test is due,
several at once, and at the end they are all subtracted again.

Invariant: every ancilla is a function of key qubits that no later gate changes. So the circuit and
its inverse leave the ancillas clean on any state of the key, which the reflection relies on.

A change with the chance sin(a)**2 is R_y(2a). Every qubit first takes R_y(a), and one that is never
tested the whole angle, by Hamming-weight phasing. A tested qubit takes a second R_y(a) in its turn.
Where it has no choice, a Z between the two makes them cancel.

Cost: for each test, one rotation and about two ANDs for each bit of the load. The method is that of
Wilkening et al. (see ir/warm.py), who add in the Fourier basis; the circuit is ours.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial, reduce
from typing import NamedTuple

from hubo_compiler.circuits.adder import ALL_COLUMNS, add, carry_count
from hubo_compiler.circuits.logic import flips
from hubo_compiler.circuits.parities import (
    ONE,
    ZERO,
    AffineParity,
    and_into,
    flipped,
    held_by,
    xor_into,
)
from hubo_compiler.circuits.state_preparation.equal_rotations import (
    equal_rotations,
    in_half_turns,
    rotation,
)
from hubo_compiler.ir.circuit import Block, Op, Step, count, inverse_block, undo
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.warm import LeaningBits, WarmDecision

_SCRATCH = 2
# Adding more bits at once saves ANDs, and takes an ancilla for each of their binary digits.
_ADDED_TOGETHER = 16


class RotationLayer(NamedTuple):
    """A `block` that gives each of some `qubits` the same rotation."""

    qubits: Sequence[int]
    block: Block


class LeaningCircuit(NamedTuple):
    """The preparation in the parts that `verify` follows: `layers`, then `turns`, then `clearing`.

    Each turn is a qubit with the block that settles it. `ancillas` is the fewest clean qubits that
    the circuit needs.
    """

    layers: Sequence[RotationLayer]
    turns: Sequence[tuple[int, Block]]
    clearing: Block
    ancillas: int

    @property
    def block(self) -> Block:
        steps = [block for _, block in (*self.layers, *self.turns)]
        return Block.of("warm start", [*steps, self.clearing])


def leaning_bits(
    factor: LeaningBits, qubits: Sequence[int], clean: Sequence[int]
) -> LeaningCircuit:
    """Take `qubits`, one for each of the factor's bits, from zero to its state.

    The `clean` qubits are consecutive. For a mere count of the ancillas there may be none.
    """
    half = in_half_turns(math.asin(math.sqrt(factor.change)))
    tested = [qubits[each.place] for each in factor.decisions if each.tests]
    others = [qubits[each.place] for each in factor.decisions if not each.tests]
    layers = [
        RotationLayer(some, equal_rotations("y", some, angle, clean))
        for some, angle in ((others, 2 * half), (tested, half))
        if some
    ]
    first = clean[0] if clean else max(qubits) + 1
    walk = _Walk(factor, range(first, first + len(clean)), half)
    turns = [(qubits[each.place], walk.turn(each, qubits[each.place])) for each in factor.decisions]
    return LeaningCircuit(layers, turns, walk.clearing(), walk.end - first)


class _Walk:
    """Plans the decisions in turn, on the qubits `clean`. `end` follows the last one used.

    A *summand* is a parity with the weight that it adds to a load.
    """

    def __init__(self, factor: LeaningBits, clean: range, half: Fraction) -> None:
        first = clean.start
        self._factor, self._half, self._stop = factor, half, clean.stop
        self._scratch, self.end = (first, first + 1), first
        self._loads: dict[int, range] = {}
        self._free = first + _SCRATCH
        for row in sorted({test.row for each in factor.decisions for test in each.tests}):
            self._loads[row] = range(self._free, self._free + factor.capacities[row].bit_length())
            self._free = self.end = self._loads[row].stop
        self._waiting: dict[int, list[tuple[AffineParity, int]]] = defaultdict(list)
        self._added: dict[int, list[tuple[AffineParity, int]]] = defaultdict(list)

    def turn(self, decision: WarmDecision, qubit: int) -> Block:
        """Settle a qubit that has had its first rotation, and in which 1 stands for a change."""
        own, steps = self._factor.centre[decision.place], []
        for test in decision.tests:
            summands = self._waiting.pop(test.row, [])
            self._added[test.row] += summands
            steps += self._additions(test.row, summands)
        if decision.tests:
            steps.append(self._choice(decision, qubit))
        for row, value, weight in decision.uses:
            self._waiting[row].append((flipped(held_by(qubit), 1 - value), weight))
        return Block.of("decision", [*steps, *flips([qubit] * own)])

    def clearing(self) -> Block:
        """Return every load to 0."""
        steps = (step for row, added in self._added.items() for step in self._additions(row, added))
        return inverse_block(Block.of("loads", steps))

    def _additions(self, row: int, summands: Sequence[tuple[AffineParity, int]]) -> list[Block]:
        """Add as many summands at once as the clean qubits allow."""
        load, blocks, done, most = self._loads[row], [], 0, _ADDED_TOGETHER
        while load and (some := summands[done : done + most]):
            columns = [[bit for bit, w in some if (w >> place) & 1] for place in range(len(load))]
            ands = carry_count([len(column) for column in columns])
            if most > 1 and self._free + ands > self._stop:
                most //= 2
                continue
            done, self.end = done + len(some), max(self.end, self._free + ands)
            gates = partial(add, columns, load, ALL_COLUMNS, self._scratch, self._free, False)
            blocks.append(Block("load", Counts(ands=ands, unands=ands), gates))
        return blocks

    def _choice(self, decision: WarmDecision, qubit: int) -> Block:
        logic, fits = _Logic(self._free), [ONE, ONE]
        for row, value, weight in decision.tests:
            room = logic.at_most(self._loads[row], self._factor.capacities[row] - weight)
            fits[value] = logic.both(fits[value], room)
        own = self._factor.centre[decision.place]
        is_free = logic.both(fits[own], fits[1 - own])
        must_change = fits[1 - own] ^ is_free
        self.end = max(self.end, self._free + len(logic.ands))
        second = rotation("ry", qubit, self._half)

        def steps() -> Iterator[Step]:
            tests = [gate for each in logic.ands for gate in and_into(*each, self._scratch)]
            yield from tests
            yield from (Op("h", (qubit,)), *xor_into(flipped(is_free), qubit), Op("h", (qubit,)))
            yield second
            yield from xor_into(must_change, qubit)
            yield from undo(tests)

        ands = len(logic.ands)
        return Block("choice", Counts(ands=ands, unands=ands) + count(second), steps)


class _Logic:
    """A list of `ands` of two parities, onto the qubits from `free` on. Constants take none."""

    def __init__(self, free: int) -> None:
        self._free = free
        self.ands: list[tuple[AffineParity, AffineParity, int]] = []

    def both(self, first: AffineParity, second: AffineParity) -> AffineParity:
        if ZERO in (first, second):
            return ZERO
        if ONE in (first, second):
            return first ^ second ^ ONE
        self.ands.append((first, second, self._free + len(self.ands)))
        return held_by(self.ands[-1][2])

    def at_most(self, register: Sequence[int], limit: int) -> AffineParity:
        """Whether the register holds at most `limit`, decided from the lowest bit up."""

        def with_bit(below: AffineParity, place: int) -> AffineParity:
            bit = held_by(register[place])
            if (limit >> place) & 1:
                return flipped(self.both(bit, flipped(below)))
            return self.both(flipped(bit), below)

        return ZERO if limit < 0 else reduce(with_bit, range(len(register)), ONE)
