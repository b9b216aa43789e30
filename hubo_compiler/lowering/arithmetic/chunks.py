"""Chunks: the heaps of a sum, each cut into batches that fit the ancillas, and their gates.

A chunk is set up once, and its bits are added in batches. The carries of a batch are erased before
the next, so all batches use the same ancillas. `summation.py` puts chunks together into sums.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from hubo_compiler.circuits.adder import (
    ALL_COLUMNS,
    FULL_ADDER,
    ColumnBits,
    add,
    adder_counts,
    carry_count,
    layers_left,
)
from hubo_compiler.circuits.in_place_adder import add_in_place, copy_count, in_place_counts
from hubo_compiler.circuits.parities import AffineParity
from hubo_compiler.ir.circuit import Block, Step, inverse_block
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array
from hubo_compiler.ir.outline import Outline
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, Frame


class Chunk(NamedTuple):
    """A heap that is set up once and added in batches of `size` bits.

    Batch i takes `carries[i]` ANDs and `ancillas[i]` ancillas. The first may be short. Those two
    are equal unless the adder works `in_place`, on copies of the bits, or has `lanes`. In lanes,
    `aside[i]` of the ANDs are off any one path.
    """

    heap: BitHeap
    size: int
    carries: Array
    ancillas: Array
    in_place: bool
    lanes: int = 0
    aside: Array = np.zeros(1, dtype=np.int64)

    @staticmethod
    def of(heap: BitHeap, size: int, heights: Array, occupied: int, in_place: bool) -> Chunk:
        """The chunk whose batch i has `heights[k, i]` bits in column k."""
        # Plain integers are far quicker than arrays of one.
        columns = heights[:, 0].tolist() if heights.shape[1] == 1 else list(heights)
        carries = np.atleast_1d(carry_count(columns, occupied))
        ancillas = carries + copy_count(columns, occupied) if in_place else carries
        return Chunk(heap, size, carries, ancillas, in_place)

    @staticmethod
    def whole(heap: BitHeap, columns: int, occupied: int, in_place: bool) -> Chunk:
        """The heap as one batch, for a register of so many `columns`."""
        heights = np.bincount(heap.columns, minlength=columns)[:columns, None]
        return Chunk.of(heap, max(1, len(heap.columns)), heights, occupied, in_place)

    def in_lanes(self, lanes: int, columns: int, occupied: int) -> Chunk:
        """The same batches, with so many full adders at a time."""
        bits = self._bits(np.zeros_like(self.heap.columns), columns, occupied)
        aside = self.carries - adder_counts(bits, occupied, lanes).layers
        return self._replace(ancillas=self.carries + 2 * lanes, lanes=lanes, aside=aside)

    @property
    def last_batch(self) -> Counts:
        """The gates that need not be undone at once if this chunk ends a sum."""
        adders = FULL_ADDER * int(self.carries[-1])
        return self.heap.setup + adders + Counts(ands_aside=int(self.aside[-1]))

    def block(self, frame: Frame, register: Sequence[int], occupied: int, keep: bool) -> Block:
        """Set up the heap and add it to `register`. Unless `keep`, erase every ancilla again."""
        gates = partial(self._steps, frame, register, occupied, keep)
        outline = partial(self.outline, frame, len(register), occupied, keep)
        return Block("chunk", None, gates, outline)

    def _steps(
        self, frame: Frame, register: Sequence[int], occupied: int, keep: bool
    ) -> Iterator[Step]:
        gates, parities = self.heap.build(frame)
        setup = Block("setup", None, lambda: gates)
        places = self.heap.columns.tolist()
        # The sum is modular, so bits above the register's top column are dropped.
        bits = [pair for pair in zip(places, parities, strict=True) if pair[0] < len(register)]

        def batch(end: int) -> list[Step]:
            columns: list[list[AffineParity]] = [[] for _ in register]
            for column, parity in bits[max(0, end - self.size) : end]:
                columns[column].append(parity)
            free, kept = frame.free + self.heap.live, keep and end == len(bits)
            if self.in_place:
                return add_in_place(columns, register, occupied, free, kept)
            return add(columns, register, occupied, frame.scratch, free, kept, self.lanes)

        yield setup
        # Batches are cut from the end, so that the short one comes first.
        for end in reversed(range(len(bits), 0, -self.size)):
            yield Block("batch", None, partial(batch, end))
        if not keep:
            yield inverse_block(setup)

    def _bits(self, sizes: Array, columns: int, occupied: int) -> ColumnBits:
        """The bits of each batch, where bit i of the heap is a parity of `sizes[i]` qubits."""
        places, batches = self.heap.columns, len(self.carries)
        if places.max(initial=0) >= columns:
            places, sizes = places[places < columns], sizes[places < columns]
        short = -len(places) % self.size
        owners = (np.arange(len(places)) + short) // self.size if batches > 1 else 0
        return ColumnBits.of(places, sizes, owners, (columns, batches), occupied)

    def outline(self, frame: Frame, columns: int, occupied: int, keep: bool) -> Outline:
        """The outline of `block`, for a register of so many `columns`."""
        setup, sizes, slack = self.heap.wiring(frame)
        bits, batches = self._bits(sizes, columns, occupied), len(self.carries)
        counter = in_place_counts if self.in_place else partial(adder_counts, lanes=self.lanes)
        counts = counter(bits, occupied)
        erased = slice(batches - keep)
        path = Counts(
            ands=int(counts.layers.sum()), unands=int((self.carries - self.aside)[erased].sum())
        )
        cnots = int(counts.adding.sum() + counts.erasing[erased].sum())
        # A path can enter a batch's ANDs by a target once, and leave their inverses by one once.
        waits = min(batches, path.ands), min(batches - keep, path.unands)
        adders = Outline(path, cnots, waits=waits)
        adders = replace(adders, off_chain=adders.layers * self.in_place)
        total = setup + adders
        if slack is not None and batches == 1 and not self.lanes:
            places = self.heap.columns
            added = places < columns
            left = layers_left(bits, occupied, places[added], slack[added], self.in_place)
            total = total.shortened(max(0, path.ands - left))
        elif not self.heap.is_isolated:
            # The first batch may begin while the setup still runs, by an amount that is not known.
            early = min(int(counts.layers[0]), setup.layers if self.in_place else setup.off_chain)
            total = replace(total, overlap=total.overlap + early)
        return total if keep else total + setup.inverse()


def batched(heap: BitHeap, columns: int, ancillas: int, in_place: bool) -> Chunk:
    """The heap as a chunk with the largest batches that fit, found by bisection.

    The short batch comes first, since the last may be kept.
    """
    # The bits are reversed so that the batches are cut from the end, as `Chunk.block` cuts them.
    places = heap.columns[heap.columns < columns][::-1]

    def chunk(size: int) -> Chunk:
        batches = max(1, -(-len(places) // size))
        # Each cell counts the bits that one batch has in one column.
        batch_of_bit = np.arange(len(places)) // size
        cells = np.bincount(places * batches + batch_of_bit, minlength=columns * batches)
        return Chunk.of(heap, size, cells.reshape(columns, batches)[:, ::-1], ALL_COLUMNS, in_place)

    ancillas -= heap.live
    whole = Chunk.whole(heap, columns, ALL_COLUMNS, in_place)
    # Even one bit can carry through every column, so smaller batches need not get below that.
    if whole.ancillas[0] <= max(ancillas, columns - 1):
        return whole
    # A batch takes at most one AND for each bit and each column, and perhaps a copy of each bit.
    best = chunk(max(1, (ancillas - columns) // (1 + in_place)))
    most = min(len(places), max(2, 2 * ancillas))
    while best.size < most:
        larger = chunk((best.size + most + 1) // 2)
        if larger.ancillas.max() <= max(ancillas, best.ancillas.max()):
            best = larger
        else:
            most = larger.size - 1
    return best
