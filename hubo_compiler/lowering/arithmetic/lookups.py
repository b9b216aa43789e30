"""A table lookup that adds all the couplings w (x XOR y) between a block and later variables.

One variable of the block is its anchor a, and the others are taken as differences d = y XOR a. For
a later variable x, called a row, x XOR y is m XOR d, where m = x XOR a. If m is 0, the row's sum is
a small table of the d. If m is 1, every term is complemented, which mirrors the sum in its range;
with the range centred in its bits, that is an XOR of each bit with m. Finally, any bit of a table
is an XOR of products of the d (its algebraic normal form), and all rows share those products.

For example, take the block a, b, c and weights of 1. With d = a XOR b and e = a XOR c, the sum
(x XOR a) + (x XOR b) + (x XOR c) has the low bit d XOR e XOR m and the high bit de XOR m. Each row
puts two bits on the heap instead of three, and the one AND de serves them all.

Cost: for k differences, 2^k - k - 1 ANDs on live ancillas, however many rows there are. The
construction is ours. The mirroring is that of offset binary coding in distributed arithmetic
(White, "Applications of distributed arithmetic to digital signal processing: a tutorial review").
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from hubo_compiler.circuits.outlines import outline_of
from hubo_compiler.circuits.parities import (
    ONE,
    ZERO,
    AffineParity,
    and_into,
    flipped,
    held_by,
    xor,
    xor_into,
)
from hubo_compiler.ir.circuit import Step
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array, bit_lengths, trailing_zeros
from hubo_compiler.ir.outline import Outline
from hubo_compiler.lowering.arithmetic.bit_heap import (
    BitHeap,
    BuiltBits,
    Frame,
    Wiring,
    binary_columns,
    largest_sum,
)
from hubo_compiler.lowering.arithmetic.wiring import PLAIN_FRAME, is_plain

# A variable that is always 0. A linear term is a coupling to it, as x = x XOR 0.
ZERO_WIRE = -1


def monomial_ands(bits: int) -> int:
    """The ANDs that give every product of two or more of `bits` bits."""
    return (1 << bits) - bits - 1


def block_assignments(bits: int) -> Array:
    """All values of a block's differences: row s holds 0 for the anchor, and then the bits of s."""
    return (np.arange(0, 2 << bits, 2)[:, None] >> np.arange(bits + 1)) & 1


def row_shapes(weights: Array) -> tuple[Array, Array]:
    """For each row of weights: the lowest column of its sum, and its range in that unit."""
    sizes = abs(weights)
    lows = np.maximum(trailing_zeros(np.bitwise_or.reduce(sizes, axis=1)), 0)
    return lows, sizes.sum(axis=1) >> lows


def table_shape(table: Array) -> tuple[int, int]:
    """The lowest column in which a table's values vary, and their range in units of that."""
    rises = table - table.min()
    ones = int(np.bitwise_or.reduce(rises))
    low = max(0, (ones & -ones).bit_length() - 1)
    return low, int(rises.max()) >> low


@dataclass(frozen=True, eq=False)
class CouplingLookup:
    """The couplings within one block of variables, and between it and the variables `rows`.

    Let y_0 be the XOR of the variables in `anchor`, and y_1, y_2, ... those in `block`. The value
    is the sum over r and j of `weights[r, j] * (rows[r] XOR y_j)`, plus `inner[s]`, where bit j - 1
    of s is y_j XOR y_0. With `carried`, each row's lowest bit is left for the next block to add.
    """

    anchor: list[int]
    block: list[int]
    inner: Array
    rows: Array
    weights: Array
    carried: bool = False

    @cached_property
    def _shapes(self) -> tuple[Array, Array]:
        return row_shapes(self.weights)

    def heap(self) -> BitHeap:
        """The bits of each row's sum, one more for each even range, and those of `inner`."""
        lows, spans = self._shapes
        even = np.asarray(spans % 2 == 0, dtype=bool)
        inner_low, inner_span = table_shape(self.inner)
        skipped = int(self.carried)
        columns = [
            binary_columns(lows + skipped, bit_lengths(spans) - skipped),
            lows[even],
            inner_low + np.arange(inner_span.bit_length()),
        ]
        constant = int(self.weights[self.weights < 0].sum()) + int(self.inner.min())
        constant -= int((self._margins(spans) << lows).sum()) + largest_sum(lows[even])
        ands = monomial_ands(len(self.block))
        live = ands + (len(self.anchor) > 1)
        setup = Counts(ands=ands)
        return BitHeap(np.concatenate(columns), constant, self._build, setup, live, 0, self._wiring)

    def _margins(self, spans: Array) -> Array:
        """The offsets that centre each sum in its bits, so that flipping them all mirrors it."""
        ones = np.ones_like(spans) << bit_lengths(spans)
        return (ones - 1 - spans) >> 1

    def _coefficients(self) -> tuple[Array, Array]:
        """The algebraic normal forms of the rows' tables, one in each column, and their spans."""
        lows, spans = self._shapes
        sizes, negative = abs(self.weights) >> lows[:, None], self.weights < 0
        # A table has up to 128 entries for each row, so they are held in the narrowest integers.
        dtype = np.min_scalar_type(-2 * int(spans.max(initial=1)))
        tables = np.empty((1 << len(self.block), len(spans)), dtype)
        tables[0] = np.where(negative, sizes, 0).sum(axis=1) + self._margins(spans)
        for place, weights in enumerate(np.where(negative, -sizes, sizes).T[1:].astype(dtype)):
            tables[1 << place : 2 << place] = tables[: 1 << place] + weights
        return _algebraic_normal_form(tables), spans

    def _inner_coefficients(self) -> tuple[Array, int]:
        """The algebraic normal form of `inner`, as one column, and its number of bits."""
        low, span = table_shape(self.inner)
        table = (self.inner - self.inner.min())[:, None] >> low
        return _algebraic_normal_form(table), span.bit_length()

    def _build(self, frame: Frame) -> BuiltBits:
        steps, anchor, monomials = _monomials(frame, self.anchor, self.block)
        coefficients, spans = self._coefficients()
        mirrors = [
            anchor ^ (ZERO if r == ZERO_WIRE else frame.wires[r]) for r in self.rows.tolist()
        ]
        parities = [
            _bit(row, place, monomials) ^ mirror
            for row, span, mirror in zip(coefficients.T, spans, mirrors, strict=True)
            for place in range(self.carried, int(span).bit_length())
        ]
        # An even span cannot be centred, and its mirror image comes out 1 too high.
        parities += [flipped(m) for m, span in zip(mirrors, spans, strict=True) if span % 2 == 0]
        inner, length = self._inner_coefficients()
        return steps, parities + [_bit(inner[:, 0], place, monomials) for place in range(length)]

    def _wiring(self, frame: Frame) -> Wiring | None:
        is_variable = self.rows != ZERO_WIRE
        if not is_plain(frame, np.append(self.anchor + self.block, self.rows[is_variable])):
            return None
        coefficients, spans = self._coefficients()
        lengths = bit_lengths(spans)
        places = np.arange(lengths.max(initial=0))
        in_rows = _bit_sizes(coefficients, len(places), mirrored=True) + is_variable[:, None]
        sizes = [
            in_rows[(places >= self.carried) & (places < lengths[:, None])],
            1 + is_variable[np.asarray(spans % 2 == 0, dtype=bool)],
            _bit_sizes(*self._inner_coefficients(), mirrored=False)[0],
        ]
        copying = Outline(Counts(), len(self.anchor) if len(self.anchor) > 1 else 0)
        return Wiring(copying + _monomials_outline(len(self.block)), np.concatenate(sizes))


def _monomials(
    frame: Frame, anchors: list[int], block: list[int]
) -> tuple[list[Step], AffineParity, list[AffineParity]]:
    """The gates for the anchor and all products of the differences, with their parities."""
    steps: list[Step] = []
    anchor, free = xor(frame.wires[variable] for variable in anchors), frame.free
    if len(anchors) > 1:
        steps += xor_into(anchor, free)
        anchor, free = held_by(free), free + 1
    monomials = [ONE]
    for variable in block:
        relative, lower = frame.wires[variable] ^ anchor, monomials[1:]
        monomials.append(relative)
        for monomial in lower:
            steps += and_into(monomial, relative, free, frame.scratch)
            monomials.append(held_by(free))
            free += 1
    return steps, anchor, monomials


@cache
def _monomials_outline(bits: int) -> Outline:
    return outline_of(_monomials(PLAIN_FRAME, [bits], list(range(bits)))[0])


def _bit_sizes(coefficients: Array, places: int, mirrored: bool) -> Array:
    """For each table and place, the qubits of the block, its anchor and its ANDs in that bit."""
    differences = 1 << np.arange(len(coefficients).bit_length() - 1)
    sizes = np.empty((coefficients.shape[1], places), dtype=np.int64)
    for place in range(places):
        used = (coefficients >> place) & 1
        # Each difference also reads the anchor, as a mirror does, and two such reads cancel.
        anchor = (used[differences].sum(axis=0) + mirrored) % 2
        sizes[:, place] = used[1:].sum(axis=0, dtype=used.dtype).astype(np.int64) + anchor
    return sizes


def _algebraic_normal_form(tables: Array) -> Array:
    """Each column's coefficients as an XOR of monomials, by a Möbius transform in place."""
    size, number = tables.shape
    for place in range(size.bit_length() - 1):
        halves = tables.reshape(size >> (place + 1), 2, 1 << place, number)
        halves[:, 1] ^= halves[:, 0]
    return tables


def _bit(coefficients: Array, place: int, monomials: list[AffineParity]) -> AffineParity:
    """One binary place of a table, as the XOR of the monomials that have a coefficient there."""
    return xor(monomials[index] for index in np.flatnonzero((coefficients >> place) & 1).tolist())
