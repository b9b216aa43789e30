"""Fan-out, which isolates the heap of any other construction by giving it copies to work on.

The copies stay live, so nothing that an AND delays is shared with another heap. They cost CNOTs and
ancillas, but no Toffoli.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count

from hubo_compiler.circuits.parities import held_by, xor_into
from hubo_compiler.ir.circuit import Op, Step
from hubo_compiler.ir.outline import ONE_WAIT, Outline
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame, Wiring

# The most ancillas that an AND takes when it is fanned out: its target and a copy of each control.
QUBITS_PER_AND = 3


def fanned_out(heap: BitHeap) -> BitHeap:
    """The same heap in one layer, with each AND on copies of its two controls.

    Its setup must be a flat list of gates that keeps every AND, and no AND may read another.
    """
    copies = 2 * heap.setup.ands

    def build(frame: Frame) -> BuiltBits:
        gates, parities = heap.build(frame)
        clean = count(frame.free + heap.live)
        steps: list[Step] = []
        for gate in gates:
            if isinstance(gate, Op) and gate.gate == "and":
                *controls, target = gate.qubits
                pairs = [(control, next(clean)) for control in controls]
                steps += [Op("cx", pair) for pair in pairs]
                steps.append(Op("and", (*(copy for _, copy in pairs), target)))
            else:
                steps.append(gate)
        return steps, parities

    def shortcut(frame: Frame) -> Wiring:
        outline, sizes, _ = heap.wiring(frame)
        return Wiring(Outline(setup.path, outline.cnots + copies, waits=ONE_WAIT), sizes)

    setup, live = heap.setup.in_layers(1), heap.live + copies
    return BitHeap(heap.columns, heap.constant, build, setup, live, 0, shortcut, isolated=True)


def on_copies(heap: BitHeap, variables: Sequence[int]) -> BitHeap:
    """The same heap and depth, on its own scratch and copies of the `variables` it reads."""
    own = len(variables) + 2

    def build(frame: Frame) -> BuiltBits:
        copies = dict(zip(variables, count(frame.free)))
        loads = [op for bit, copy in copies.items() for op in xor_into(frame.wires[bit], copy)]
        wires, free = {bit: held_by(copy) for bit, copy in copies.items()}, frame.free + own
        steps, parities = heap.build(Frame(wires, (free - 2, free - 1), free))
        return [*loads, *steps], parities

    # A later heap that took over the temporary ancillas would have to wait for this one.
    return BitHeap(heap.columns, heap.constant, build, heap.setup, own + heap.peak, isolated=True)
