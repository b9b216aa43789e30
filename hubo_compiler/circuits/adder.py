"""A multi-operand adder: it adds any number of bits, in columns of weight 2^k, to a register.

Column by column from the lowest, a full adder takes two bits into the register's qubit and sends
one carry to the next column. With s on that qubit, the carry of s, a and b is
s XOR ((s XOR a) AND (s XOR b)), so a full adder takes one temporary AND (Gidney, "Halving the cost
of quantum addition").

Registers: the sum, two scratch qubits that return to 0, and one ancilla for each carry. The bits
are parities of other qubits, and are only read. Cost: about one AND for each bit. For example,
seven bits in column 0 of an empty register take three full adders there and one in column 1.

The ANDs form one chain, unless the adder is given *lanes*, each a further pair of qubits. A
column's partial sums take no AND, so a copy of s can run ahead through them and load one full adder
on each lane. Their ANDs then form one layer.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from hubo_compiler.circuits.parities import (
    ZERO,
    AffineParity,
    Scratch,
    and_into,
    flipped,
    held_by,
    xor,
    xor_into,
)
from hubo_compiler.ir.circuit import Block, Macro, Op, Step, inverse
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array, stable_order

# Its CNOTs are those of the adder in place, with a parity of two qubits to copy.
FULL_ADDER = Counts(ands=1, cnots=6)
# As `occupied`: any qubit of the register may be 1 at the start.
ALL_COLUMNS = -1
_BITS_PER_BLOCK = 512

# On (sum, sum ^ a, sum ^ b, their AND): leaves the majority and the new sum.
CARRY = Macro("carry", 4, (Op("cx", (0, 3)), Op("cx", (1, 0)), Op("cx", (2, 0))))
# On (sum, a, b): leaves the new sum, sum ^ a and sum ^ b.
AHEAD = Macro("ahead", 3, tuple(Op("cx", pair) for pair in ((0, 1), (0, 2), (1, 0), (2, 0))))


def carry_count(heights: Sequence[Any], occupied: int = ALL_COLUMNS) -> Any:
    """The ANDs, and so the ancillas, that add `heights[k]` bits in each column k.

    Bit k of `occupied` says that the register's qubit k may be 1 at the start. If the heights are
    arrays, the result is an array with a count for each case.
    """
    total = carries = 0 * heights[0]
    for column, height in enumerate(heights[:-1]):
        carries = (height + carries + ((occupied >> column) & 1)) // 2
        total = total + carries
    return total


class ColumnBits(NamedTuple):
    """The bits of several sums, as arrays with a row for each column and an entry for each sum.

    `heights` counts the bits, `reads` the qubits in all their parities, and `firsts` those in the
    parity of the first bit.
    """

    heights: Array
    reads: Array
    firsts: Array

    @staticmethod
    def of(
        places: Array, sizes: Array, owners: Array | int, shape: tuple[int, int], occupied: int
    ) -> ColumnBits:
        """From each bit's column, the qubits in its parity, and the sum that it belongs to."""
        cells, number = places * shape[1] + owners if shape[1] > 1 else places, shape[0] * shape[1]
        reads = np.bincount(cells, sizes, number).astype(np.int64)
        firsts = np.zeros(number, dtype=np.int64)
        if occupied != ALL_COLUMNS:  # Otherwise the first bit is added like any other.
            firsts[cells[::-1]] = sizes[::-1]  # The last value written to a cell stays.
        heights = np.bincount(cells, minlength=number)
        return ColumnBits(*(each.reshape(shape) for each in (heights, reads, firsts)))


class AdderCounts(NamedTuple):
    """For each sum: the CNOTs that add its bits, those that erase its carries, and its depth."""

    adding: Array
    erasing: Array
    layers: Array


def added_bits(
    columns: ColumnBits, occupied: int
) -> tuple[Array, list[tuple[Array, Array, Array]]]:
    """The CNOTs that XOR bits straight onto the register, and what is left for the adders.

    That is, for each column but the top: the bits, their qubits, and how many of them are carries.
    """
    written = carries = 0 * columns.heights[0]
    added = []
    for column, (height, reads, first) in enumerate(zip(*columns, strict=True)):
        if column == len(columns.heights) - 1:
            break
        if not (occupied >> column) & 1:
            own, carry = height > 0, (height == 0) & (carries > 0)
            written = written + first + carry
            height, reads, carries = height - own, reads - first, carries - carry
        added.append((height + carries, reads + carries, carries))
        carries = (height + carries + 1) // 2
    return written + columns.reads[-1] + carries, added


def adder_counts(columns: ColumnBits, occupied: int, lanes: int = 0) -> AdderCounts:
    """What `add` takes. Without lanes its ANDs share the scratch qubits, and form one chain."""
    written, added = added_bits(columns, occupied)
    ands = sum(((bits + 1) // 2 for bits, _, _ in added), 0 * written)
    reads = sum((reads for _, reads, _ in added), 0 * written)
    # A full adder loads and unloads its two bits, each with the sum's qubit, and has three more.
    adders = 2 * reads + 7 * ands
    layers = ands
    if lanes:
        layers = sum((-(-bits // (2 * lanes)) for bits, _, _ in added), 0 * written)
        adders = adders + 2 * ands + 2 * layers
    return AdderCounts(written + adders, adders + reads, layers)


def layers_left(
    columns: ColumnBits, occupied: int, cells: Array, slack: Array, side_by_side: bool
) -> int:
    """The ANDs on a path that follow the end of a setup, whose bits are ready early by `slack`.

    Bit i is in `cells[i]` of the flattened `columns`. The sums and their columns are added one
    after another, or `side_by_side`.
    """
    added = [(bits + 1) // 2 for bits, _, _ in added_bits(columns, occupied)[1]]
    adders = np.array([*added, 0 * columns.heights[0]])
    if side_by_side:
        # Each higher column ends one layer later.
        from_first = adders + (adders > 0)[::-1].cumsum(axis=0)[::-1] - (adders > 0)
    else:
        from_first = adders.T.ravel()[::-1].cumsum()[::-1].reshape(adders.T.shape).T
    heights, order = columns.heights.ravel(), stable_order(cells)
    earlier = np.arange(len(cells)) - np.repeat(heights.cumsum() - heights, heights)
    # An adder takes two bits, and the first of a column may need none.
    left = from_first.ravel()[cells[order]] - np.maximum(0, earlier - 1) // 2
    return int((left - slack[order]).max(initial=0))


def add(
    columns: Sequence[Sequence[AffineParity]],
    register: Sequence[int],
    occupied: int,
    scratch: Scratch,
    free: int,
    keep_carries: bool,
    lanes: int = 0,
) -> list[Step]:
    """The gates that add the bits of `columns` to `register`, modulo its size.

    The lanes and then the carries take the qubits from `free` on. All return to 0, except for the
    carries if `keep_carries` is set.
    """
    gates, size = (partial(_layer, free), 2 * lanes) if lanes else (_adders, _BITS_PER_BLOCK)
    free += 2 * lanes
    steps: list[Step] = []
    erasures: list[Step] = []
    carries: list[AffineParity] = []
    for column, target in enumerate(register):
        bits = [*columns[column], *carries]
        top = column == len(register) - 1
        # No carry leaves the top column, and none arises from the first bit into a qubit at 0.
        copied = len(bits) if top else 1 - ((occupied >> column) & 1)
        added = bits[copied:]
        adders = [
            _block(gates, added[at : at + size], target, scratch, free + at // 2)
            for at in range(0, len(added), size)
        ]
        steps += [*xor_blocks(bits[:copied], target), *adders]
        # Undoing a column erases its carries, and XOR alone then restores its sum.
        erasures[:0] = [*map(inverse, reversed(adders)), *xor_blocks(added, target)]
        carries = [held_by(free + index) for index in range((len(added) + 1) // 2)]
        free += len(carries)
    return steps if keep_carries else steps + erasures


def add_as_parities(
    columns: Sequence[Sequence[AffineParity]],
    start: int,
    occupied: int,
    scratch: Scratch,
    free: int,
) -> tuple[list[Step], list[AffineParity]]:
    """The gates that add `columns` to the constant `start` with no register, and the sum's bits.

    The ANDs are those of `add`, but each bit of the sum stays a parity. A parity grows with every
    bit that is added to it, and so do the CNOTs that read it, so this is for short sums.
    """
    steps: list[Step] = []
    sums: list[AffineParity] = []
    carries: list[AffineParity] = []
    for column, addends in enumerate(columns):
        bits = [*addends, *carries]
        copied = len(bits) if column == len(columns) - 1 else 1 - ((occupied >> column) & 1)
        total, added, carries = (
            flipped(xor(bits[:copied]), (start >> column) & 1),
            bits[copied:],
            [],
        )
        for first, second in zip(added[::2], [*added[1::2], ZERO], strict=False):
            steps += and_into(first ^ total, second ^ total, free, scratch)
            carries.append(held_by(free) ^ total)
            total, free = total ^ first ^ second, free + 1
        sums.append(total)
    return steps, sums


def _block(gates: Any, *arguments: Any) -> Block:
    return Block("add", None, partial(gates, *arguments))


def xor_blocks(bits: Sequence[AffineParity], target: int) -> list[Step]:
    """The gates that XOR all `bits` onto `target`."""

    def gates(some: Sequence[AffineParity]) -> Iterator[Op]:
        return (gate for bit in some for gate in xor_into(bit, target))

    starts = range(0, len(bits), _BITS_PER_BLOCK)
    return [_block(gates, bits[at : at + _BITS_PER_BLOCK]) for at in starts]


def _adders(bits: Sequence[AffineParity], target: int, scratch: Scratch, free: int) -> Iterator[Op]:
    """Full adders that take `bits` into `target` two at a time, with carries from `free` on."""
    own = held_by(target)
    left, right = scratch
    pairs = zip(bits[::2], [*bits[1::2], ZERO], strict=False)
    for carry, (first, second) in enumerate(pairs, free):
        yield from xor_into(first ^ own, left)
        yield from xor_into(second ^ own, right)
        yield Op("and", (left, right, carry))
        yield Op(CARRY, (target, left, right, carry))
        yield from xor_into(second ^ own, left)
        yield from xor_into(first ^ own, right)


def _layer(
    first_lane: int, bits: Sequence[AffineParity], target: int, scratch: Scratch, free: int
) -> Iterator[Op]:
    """The full adders of `_adders` side by side, on the lanes from the qubit `first_lane` on."""
    ahead, own = scratch[0], held_by(target)
    pairs = list(zip(bits[::2], [*bits[1::2], ZERO], strict=False))
    adders = [(first_lane + 2 * at, first_lane + 2 * at + 1, free + at) for at in range(len(pairs))]
    yield Op("cx", (target, ahead))
    for (first, second), (left, right, _) in zip(pairs, adders, strict=True):
        yield from xor_into(first, left)
        yield from xor_into(second, right)
        yield Op(AHEAD, (ahead, left, right))
    yield from (Op("and", adder) for adder in adders)
    for (first, second), (left, right, carry) in zip(pairs, adders, strict=True):
        yield Op(CARRY, (target, left, right, carry))
        yield from xor_into(second ^ own, left)
        yield from xor_into(first ^ own, right)
    yield Op("cx", (target, ahead))
