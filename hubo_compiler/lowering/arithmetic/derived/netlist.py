"""Small circuits that are written as formulas of XOR and AND, before any qubit is chosen.

A *signal* has the form of a parity, but its elements number the inputs and the ANDs of a netlist
instead of qubits. So `^`, `flipped`, `ZERO` and `ONE` apply to it. An AND with a constant, or one
that no output needs, makes no gate. One formula therefore serves for variables and for constants.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hubo_compiler.circuits.parities import ONE, ZERO, AffineParity, and_into, held_by, xor
from hubo_compiler.ir.counts import Counts
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame

Signal = AffineParity


class Netlist:
    """A growing list of ANDs over the bits of the heap `source`, which are the `inputs`."""

    def __init__(self, source: BitHeap) -> None:
        self._source = source
        self.inputs: list[Signal] = [*map(held_by, range(len(source.columns)))]
        self._ands: dict[int, tuple[Signal, Signal]] = {}

    def both(self, first: Signal, second: Signal) -> Signal:
        """The AND of two signals."""
        if ZERO in (first, second) or first ^ second == ONE:
            return ZERO
        if ONE in (first, second) or first == second:
            return second if first == ONE else first
        number = len(self.inputs) + len(self._ands)
        self._ands[number] = first, second
        return held_by(number)

    def majority(self, first: Signal, second: Signal, third: Signal) -> Signal:
        """The value that at least two of the signals have. It takes one AND."""
        return third ^ self.both(first ^ third, second ^ third)

    def either(self, condition: Signal, if_one: Signal, if_zero: Signal) -> Signal:
        """One of two signals, as the condition says. It takes one AND."""
        return if_zero ^ self.both(condition, if_one ^ if_zero)

    def heap(self, outputs: Sequence[Signal]) -> BitHeap:
        """The source followed by the ANDs that the outputs need, each on a live ancilla."""
        source, needed = self._source, set().union(*outputs)
        for number in reversed(self._ands):
            if number in needed:
                needed.update(*self._ands[number])
        ands = [(number, pair) for number, pair in self._ands.items() if number in needed]

        def build(frame: Frame) -> BuiltBits:
            steps, parities = source.build(frame)
            steps, known = list(steps), {min(ONE): ONE, **dict(enumerate(parities))}

            def parity(signal: Signal) -> AffineParity:
                return xor(known[number] for number in signal)

            for target, (number, (first, second)) in enumerate(ands, frame.free + source.live):
                steps += and_into(parity(first), parity(second), target, frame.scratch)
                known[number] = held_by(target)
            return steps, [*map(parity, outputs)]

        columns, setup = np.zeros(len(outputs), dtype=np.int64), Counts(ands=len(ands))
        live, isolated = source.live + len(ands), source.isolated and not ands
        return BitHeap(columns, 0, build, source.setup + setup, live, source.peak, None, isolated)
