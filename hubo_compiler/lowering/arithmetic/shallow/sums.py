"""Sums of low depth, which trade qubits for layers.

- A `TreeSum` copies every bit to a qubit of its own and adds them all in a carry-save tree
  (`circuits/carry_save.py`). It takes two ancillas for each bit, and its depth is logarithmic.
- Where that does not fit, the ordinary `Sum`, whole or in batches, is given *lanes* for several
  full adders at a time (`circuits/adder.py`). Each takes two ancillas, and L lanes divide the depth
  by up to L. So the depth rises step by step as the budget falls, up to that of the ordinary sum.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from hubo_compiler.circuits.adder import ALL_COLUMNS
from hubo_compiler.circuits.carry_save import CarrySaveAdder
from hubo_compiler.circuits.parities import ZERO, flipped, sizes_of, xor_into
from hubo_compiler.ir.circuit import Block, Op, Step, inverse_block
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.outline import ONE_WAIT, Outline
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame, Wiring, merged
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.chunks import Chunk
from hubo_compiler.lowering.arithmetic.summation import Sum, cheapest, plan_sum

# The shares of a budget that its lanes may take. Each is tried.
_LANE_SHARES = (1 / 2, 1 / 4, 1 / 8)


def best_sum(
    heaps: Sequence[BitHeap],
    constant: int,
    width: int,
    budget: AncillaBudget,
    fraction_bits: int = 0,
    any_offset: bool = False,
) -> Sum:
    """Like `plan_sum`, but with the shallow sums as candidates if the cost prices depth."""

    def ordinary(ancillas: AncillaBudget) -> Sum:
        return plan_sum(heaps, constant, width, ancillas, fraction_bits, any_offset)

    if not budget.cost.prices_depth:
        return ordinary(budget)
    whole, columns = merged(heaps), width + fraction_bits
    start = constant + whole.constant
    occupied = ALL_COLUMNS if any_offset else start
    chunk = Chunk.whole(whole, columns, occupied, in_place=False)
    tree = TreeSum(width, fraction_bits, start, occupied, (chunk,))
    # No other sum is shallower, and only this one can run beside others.
    if tree.peak <= budget.ancillas:
        return tree
    plans = [ordinary(budget)]
    spare = [int(share * budget.ancillas) for share in _LANE_SHARES]
    spare += [] if plans[0].in_batches else [budget.ancillas - plans[0].peak]
    for lanes in sorted({qubits // 2 for qubits in spare if qubits >= 4}):
        plan = ordinary(budget - 2 * lanes)
        chunks = (each.in_lanes(lanes, columns, plan.occupied) for each in plan.chunks)
        plans.append(replace(plan, chunks=tuple(chunks)))
    return cheapest(plans, budget)


@dataclass(frozen=True, eq=False)
class TreeSum(Sum):
    """The sum of one chunk, by a carry-save tree whose digits are then copied to the register.

    The constant is one more bit in each column that it may occupy.
    """

    @cached_property
    def _places(self) -> range:
        return range(self.fraction_bits + self.width)

    @cached_property
    def _adder(self) -> CarrySaveAdder:
        heights = np.bincount(self.chunks[0].heap.columns, minlength=len(self._places)).tolist()
        return CarrySaveAdder.shallowest(
            tuple(heights[place] + ((self.occupied >> place) & 1) for place in self._places)
        )

    def _digits(self, offset: int = 0) -> BitHeap:
        """The result as a heap whose setup keeps every ancilla."""
        heap, size = self.chunks[0].heap, self._adder.size
        setup = heap.setup + Counts(ands=size.ands).in_layers(size.layers)
        live = heap.live + sum(self._adder.heights) + size.ancillas
        build, columns = partial(self._build, offset), np.arange(self.width)
        return BitHeap(columns, 0, build, setup, live, heap.peak, self._wiring, heap.is_isolated)

    def _build(self, offset: int, frame: Frame) -> BuiltBits:
        heap, start = self.chunks[0].heap, self.constant + (offset << self.fraction_bits)
        steps, parities = heap.build(frame)
        fixed = [
            (k, flipped(ZERO, (start >> k) & 1)) for k in self._places if self.occupied >> k & 1
        ]
        # The sum is modular, so bits above the top column are dropped.
        pairs = zip(heap.columns.tolist(), parities, strict=True)
        bits = [*fixed, *(pair for pair in pairs if pair[0] in self._places)]
        copies = range(frame.free + heap.live, frame.free + heap.live + len(bits))
        columns: list[list[int]] = [[] for _ in self._places]
        for (place, _), copy in zip(bits, copies, strict=True):
            columns[place].append(copy)

        def loads() -> Iterator[Op]:
            for (_, parity), copy in zip(bits, copies, strict=True):
                yield from xor_into(parity, copy)

        adders, digits = self._adder.build(columns, copies.stop)
        return [*steps, Block("fan-out", None, loads), *adders], digits[self.fraction_bits :]

    def _wiring(self, frame: Frame) -> Wiring:
        heap, size = self.chunks[0].heap, self._adder.size
        outline, sizes, _ = heap.wiring(frame)
        loads = int(sizes[heap.columns < len(self._places)].sum())
        outline += Outline(Counts(ands=size.layers), loads + size.cnots, waits=ONE_WAIT)
        return Wiring(outline, sizes_of(self._adder.digits[self.fraction_bits :]))

    @cached_property
    def counts(self) -> Counts:
        once = self._digits().setup
        return once if self.kept else once + once.inverse()

    @property
    def live(self) -> int:
        return self._digits().live if self.kept else 0

    @property
    def peak(self) -> int:
        return self._digits().peak

    @property
    def is_short(self) -> bool:
        return False

    def as_heap(self, offset: int = 0) -> BitHeap:
        return self._digits(offset) if self.kept else super().as_heap(offset)

    def steps(self, frame: Frame, register: Sequence[int], offset: int = 0) -> list[Step]:
        def gates() -> list[Step]:
            steps, digits = self._build(offset, frame)
            tree = Block("tree", None, lambda: steps)
            copies = [op for pair in zip(digits, register, strict=True) for op in xor_into(*pair)]
            return [tree, *copies] if self.kept else [tree, *copies, inverse_block(tree)]

        def outline() -> Outline:
            tree, sizes, _ = self._wiring(frame)
            once = replace(tree, cnots=tree.cnots + int(sizes.sum()))
            return once if self.kept else once + tree.inverse()

        return [Block("sum", None, gates, outline)]
