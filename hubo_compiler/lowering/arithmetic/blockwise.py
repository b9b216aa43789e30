"""Table lookups over coded groups, for budgets too small to hold all the indicators at once.

The members of a group are cut into blocks. For each block in turn, the circuit decodes its
indicators, XORs their share of the table's entry onto output qubits, and erases the indicators.
At most one member is 1, so at most one block changes the outputs, which end up holding the entry.

Registers: one live output qubit for each bit of the entry, then one block of indicators for each
group, and one qubit for an AND. All but the outputs are temporary, so the carries of the sum can
use them again. Cost: a table over two groups decodes the rows once for each block of columns, and
takes one AND for each pair of rows, block of columns and output bit. Smaller blocks thus take fewer
qubits and more ANDs. With one member to a block this resembles the QROM of Babbush et al.,
"Encoding electronic spectra in quantum circuits with linear T complexity"; the blocks are ours.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from hubo_compiler.circuits.parities import (
    ZERO,
    AffineParity,
    Multiplier,
    held_by,
    xor_into,
)
from hubo_compiler.ir.circuit import Op, Step, undo
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array
from hubo_compiler.ir.start import Group
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame, Wiring
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.conjunctions import conjunctions
from hubo_compiler.lowering.arithmetic.tables import bit_planes, xor_selected
from hubo_compiler.lowering.arithmetic.wiring import remembered


@dataclass(frozen=True, eq=False)
class MemberBlocks:
    """A cut of a coded group into blocks of `size` members, where `width` bits spell the `words`.

    Members go in the order of their words, so that those of a block share the ANDs of their prefix.
    """

    words: tuple[int, ...]
    width: int
    size: int

    @cached_property
    def members(self) -> list[Array]:
        """The positions in the group of each block's members."""
        return np.split(np.argsort(self.words), range(self.size, len(self.words), self.size))

    @cached_property
    def ands(self) -> list[int]:
        """The ANDs, and so the ancillas, that decode each block."""
        group = Group(tuple(range(len(self.words))), tuple(range(self.width)), self.words)
        literals = group.spelling()
        return [conjunctions(literals[block]).live for block in self.members]

    @cached_property
    def counts(self) -> Counts:
        """The gates that decode and erase every block once."""
        return Counts(ands=sum(self.ands), unands=sum(self.ands))

    def decoded(
        self, group: Group, frame: Frame, steps: list[Step]
    ) -> Iterator[tuple[Array, list[AffineParity], Frame]]:
        """Yield each block, its indicators and the frame after them.

        The gates that decode a block are appended to `steps` before it is yielded, and those that
        erase it afterwards. The caller appends its own in between.
        """
        literals = group.spelling()
        for block, ands in zip(self.members, self.ands, strict=True):
            gates, indicators = conjunctions(literals[block]).build(frame)
            steps += gates
            yield block, indicators, frame.after(ands)
            steps += undo(gates)


@lru_cache(maxsize=64)
def _block_sizes(words: tuple[int, ...], width: int) -> list[MemberBlocks]:
    """The cuts to try: blocks of 1, 2, 3, 4, 6, 8, ..., and of a whole, half or third."""
    sizes = {factor << power for factor in (1, 3) for power in range(len(words).bit_length())}
    sizes |= {-(-len(words) // parts) for parts in (1, 2, 3)}
    return [MemberBlocks(words, width, size) for size in sorted(sizes) if size <= len(words)]


@dataclass(frozen=True, eq=False)
class BitPlanes:
    """The entries of a table, less the `least` of them, as one Boolean table for each binary place.

    `places` lists the places that are not always 0. `blank` holds the bits to give when no member
    is 1, and `planes[k]` says which entries differ from `blank[k]`.
    """

    least: int
    places: Array
    blank: Array
    planes: Array

    @staticmethod
    def of(values: Array, exactly_one: bool) -> BitPlanes:
        """The planes of `values`. Without `exactly_one`, a key with no member at 1 reads 0."""
        padded = np.append(values.ravel(), values.min(keepdims=True).ravel() * int(exactly_one))
        planes = bit_planes(padded)
        bits = np.array(list(planes.values()), dtype=bool).reshape(len(planes), len(padded))
        differences = (bits[:, :-1] ^ bits[:, -1:]).reshape(len(planes), *values.shape)
        places = np.array(list(planes), dtype=np.int64)
        return BitPlanes(int(padded.min()), places, bits[:, -1], differences)

    def sliced(self, ancillas: int) -> Iterator[BitPlanes]:
        """Tables that add up to this one, each with few enough places for `ancillas` outputs."""
        # The top place of a register takes no carry, which leaves one more qubit for an entry.
        parts = max(1, -(-len(self.places) // max(1, ancillas + 1)))
        for index, bits in enumerate(np.array_split(np.arange(len(self.places)), parts)):
            least = 0 if index else self.least
            yield BitPlanes(least, self.places[bits], self.blank[bits], self.planes[bits])

    def initialised(self, frame: Frame) -> tuple[range, list[Step]]:
        """The qubits that take the entry, and the gates that write `blank` to them."""
        outputs = range(frame.free, frame.free + len(self.places))
        return outputs, [Op("x", (outputs[bit],)) for bit in np.flatnonzero(self.blank).tolist()]


def member_lookup_in_blocks(entries: BitPlanes, group: Group, budget: AncillaBudget) -> BitHeap:
    """The entry of the member that is 1, read with the cheapest block size that fits."""
    live = len(entries.places)
    blocks = min(
        _block_sizes(group.words, len(group.code)),
        key=lambda cut: budget.rank(live + max(cut.ands), cut.counts),
    )

    def build(frame: Frame) -> BuiltBits:
        outputs, steps = entries.initialised(frame)
        for block, indicators, _ in blocks.decoded(group, frame.after(live), steps):
            for output, plane in zip(outputs, entries.planes, strict=True):
                steps += xor_into(xor_selected(indicators, plane[block]), output)
        return steps, [*map(held_by, outputs)]

    return BitHeap(
        entries.places, entries.least, build, blocks.counts, live, live + max(blocks.ands)
    )


@dataclass(frozen=True, eq=False)
class BlockTable:
    """A lookup in a table over two coded groups, which loops over blocks of columns and of rows.

    Two rows share an AND, as in `tables.TableLookup`. `lingers` is as for `Multiplier`.
    """

    entries: BitPlanes
    rows: MemberBlocks
    columns: MemberBlocks
    lingers: bool = False
    _wirings: dict[Hashable, Wiring] = field(default_factory=dict, init=False)

    @staticmethod
    def cheapest(
        entries: BitPlanes, rows: Group, columns: Group, budget: AncillaBudget
    ) -> BlockTable:
        """The cheapest pair of block sizes that fits the budget, or else that is narrowest."""
        cuts = product(*(_block_sizes(group.words, len(group.code)) for group in (rows, columns)))
        lingers = bool(budget.cost.per_cnot)
        tables = [BlockTable(entries, down, across, lingers) for down, across in cuts]
        # Counting a table is slow, so only those that can win are priced.
        widest = max(budget.ancillas, min(table.peak for table in tables))
        fitting = (table for table in tables if table.peak <= widest)
        return min(fitting, key=lambda table: budget.price(table.counts))

    @property
    def peak(self) -> int:
        return len(self.entries.places) + max(self.rows.ands) + max(self.columns.ands) + 1

    @cached_property
    def counts(self) -> Counts:
        down, across = (np.concatenate(side.members) for side in (self.rows, self.columns))
        cells = self.entries.planes[:, down][:, :, across]
        cells = np.logical_or.reduceat(cells, range(0, len(across), self.columns.size), axis=2)
        pairs = np.flatnonzero(np.arange(len(down)) % self.rows.size % 2 == 0)
        products = int(np.logical_or.reduceat(cells, pairs, axis=1).sum())
        # The columns are decoded once, and the rows once for each block of columns.
        decoding = self.columns.counts + self.rows.counts * len(self.columns.ands)
        return Counts(ands=products, unands=products) + decoding

    def heap(self, rows: Group, columns: Group) -> BitHeap:
        """The entry that the members of these two groups select."""
        entries, live = self.entries, len(self.entries.places)

        def build(frame: Frame) -> BuiltBits:
            outputs, steps = entries.initialised(frame)
            for across, column_indicators, beside in self.columns.decoded(
                columns, frame.after(live), steps
            ):
                for down, row_indicators, inner in self.rows.decoded(rows, beside, steps):
                    for output, plane in zip(outputs, entries.planes, strict=True):
                        steps += _block(
                            plane[np.ix_(down, across)],
                            row_indicators,
                            column_indicators,
                            output,
                            inner,
                            self.lingers,
                        )
            return steps, [*map(held_by, outputs)]

        shortcut = remembered(self._wirings, (rows.code, columns.code), build)
        return BitHeap(entries.places, entries.least, build, self.counts, live, self.peak, shortcut)


def _block(
    cells: Array,
    rows: list[AffineParity],
    columns: list[AffineParity],
    output: int,
    frame: Frame,
    lingers: bool,
) -> Iterator[Step]:
    """XOR onto `output` the cell whose row and column are both 1."""
    rows, cells = [*rows, ZERO], np.vstack([cells, np.zeros_like(cells[0])])
    multiplier = Multiplier(frame.scratch, lingers)
    for first in range(0, len(rows) - 1, 2):
        one, other = cells[first : first + 2]
        if one.any() or other.any():
            left, right = (
                rows[first] ^ xor_selected(columns, other),
                rows[first + 1] ^ xor_selected(columns, one),
            )
            yield from multiplier.xor_and_into(left, right, output, frame.free)
            yield from xor_into(xor_selected(columns, one & other), output)
    yield from multiplier.cleared()
