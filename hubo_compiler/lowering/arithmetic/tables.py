"""Table lookups addressed by the indicators of one group or two.

Exactly one indicator of a group is 1, so a sum over its members is an XOR. Each bit of a list's
entry is then the parity of the indicators whose entries have that bit, and takes no AND. For
example, 5a + 6b + 7c is 5, plus b in column 0, plus c in column 1.

A bit of a matrix's entry is the XOR over rows r of a_r f_r, where a_r is the row's indicator and
f_r the parity of the columns that have the bit in that row. `TableLookup` computes it with at most
one AND for every two rows. Where a group may have no member at 1, the table has one more entry, row
or column for that case.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from hubo_compiler.circuits.parities import (
    ZERO,
    AffineParity,
    Multiplier,
    flipped,
    held_by,
    xor,
)
from hubo_compiler.ir.circuit import Step
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame, Wiring
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.wiring import PLAIN_FRAME, remembered

_MOST_CLASSES = 4


def _indicators(frame: Frame, members: Sequence[int], size: int) -> list[AffineParity]:
    """The indicators of `members` and, if `size` is one more, the parity that says none is 1."""
    indicators = [frame.wires[member] for member in members]
    return indicators + [flipped(xor(indicators))] * (size - len(members))


def xor_selected(indicators: Sequence[AffineParity], chosen: Array) -> AffineParity:
    """The XOR of the indicators at which `chosen` is true."""
    return xor(indicators[index] for index in np.flatnonzero(chosen).tolist())


def bit_planes(values: Array) -> dict[int, Array]:
    """For each binary place that is not always 0, that bit of the values less their least."""
    rises = values - values.min()
    ones = int(np.bitwise_or.reduce(rises.ravel()))
    places = (place for place in range(ones.bit_length()) if (ones >> place) & 1)
    return {place: np.asarray((rises >> place) & 1, dtype=bool) for place in places}


def member_lookup(members: Sequence[int], values: Array) -> BitHeap:
    """The value of the member that is 1. A further value, if given, holds where none is."""
    planes = bit_planes(values)

    def build(frame: Frame) -> BuiltBits:
        indicators = _indicators(frame, members, len(values))
        return [], [xor_selected(indicators, plane) for plane in planes.values()]

    return BitHeap(np.array(list(planes), dtype=np.int64), int(values.min()), build)


@dataclass(frozen=True, eq=False)
class TableLookup:
    """A lookup of the entry of `matrix` that a row's and a column's indicators select.

    For each bit of the entry, three steps save ANDs:

    - The first row is read with no AND, and the others as differences from it. Rows with the same
      difference are joined by XOR.
    - Two rows share an AND, as in Winograd, "A new algorithm for inner product". With + for XOR,
      (a_1 + f_2)(a_2 + f_1) = a_1 f_1 + a_2 f_2 + f_1 f_2, since a_1 a_2 is 0, and f_1 f_2 is just
      another parity of column indicators.
    - The rows may be cut into `classes` that are set side by side, which gives a matrix with fewer
      rows and more columns. Each new column's indicator takes one AND, which all bits share.

    Every AND keeps a live ancilla. If `narrow`, each is instead copied to an output qubit and
    undone, which needs one qubit for each bit of the entry and one more, at twice the price.
    `lingers` is as for `Multiplier`, and is set where CNOTs have a price.
    """

    matrix: Array
    classes: int = 1
    narrow: bool = False
    lingers: bool = False
    _wirings: dict[Hashable, Wiring] = field(default_factory=dict, init=False)

    @staticmethod
    def cheapest(matrix: Array, budget: AncillaBudget) -> TableLookup:
        """The cheapest number of classes that fits, or else the narrowest lookup."""
        lingers = bool(budget.cost.per_cnot)
        candidates = [
            TableLookup(matrix, classes, lingers=lingers) for classes in range(1, _MOST_CLASSES + 1)
        ]
        fitting = [table for table in candidates if table.ands <= budget.ancillas]
        if fitting or candidates[0].ands <= len(candidates[0]._folded) + 1:
            return min(fitting or candidates, key=lambda table: budget.price(table._priced))
        return TableLookup(matrix, narrow=True, lingers=lingers)

    @cached_property
    def _folded(self) -> dict[int, tuple[Array, list[tuple[list[int], Array]]]]:
        """For each bit: the first row, and each distinct difference from it with its rows."""
        height = -(-len(self.matrix) // self.classes)
        picks = np.arange(height * self.classes).reshape(self.classes, height).T % len(self.matrix)
        folded = {}
        for place, plane in bit_planes(self.matrix).items():
            first, *others = plane[picks].reshape(height, -1)
            differences: dict[bytes, tuple[list[int], Array]] = {}
            for row, cells in enumerate(others, 1):
                if (difference := cells ^ first).any():
                    differences.setdefault(difference.tobytes(), ([], difference))[0].append(row)
            folded[place] = first, list(differences.values())
        return folded

    @cached_property
    def ands(self) -> int:
        pairs = sum((len(differences) + 1) // 2 for _, differences in self._folded.values())
        return pairs + (self.classes - 1) * int(self.matrix.shape[1])

    @property
    def counts(self) -> Counts:
        return Counts(ands=self.ands, unands=self.ands if self.narrow else 0)

    @property
    def _priced(self) -> Counts:
        """The counts, with the CNOTs that compute the entry and read it once if those matter."""
        if not self.lingers:
            return self.counts
        height, width = self.matrix.shape
        heap = self.heap(range(height), range(height, height + width))
        outline, sizes, _ = heap.wiring(PLAIN_FRAME)
        return replace(self.counts, cnots=outline.cnots + int(sizes.sum()))

    def heap(self, rows: Sequence[int], columns: Sequence[int]) -> BitHeap:
        """The entry that the members `rows` and `columns` select."""

        def build(frame: Frame) -> BuiltBits:
            sides = zip((rows, columns), self.matrix.shape, strict=True)
            return self._build(
                frame, *(_indicators(frame, members, size) for members, size in sides)
            )

        places = np.array(list(self._folded), dtype=np.int64)
        least = int(self.matrix.min())
        live, peak = (len(places), len(places) + 1) if self.narrow else (self.ands, 0)
        shortcut = remembered(self._wirings, (rows, columns), build)
        return BitHeap(places, least, build, self.counts, live, peak, shortcut)

    def _build(
        self, frame: Frame, rows: list[AffineParity], columns: list[AffineParity]
    ) -> BuiltBits:
        steps: list[Step] = []
        free, multiplier = frame.free, Multiplier(frame.scratch, self.lingers)

        def product(first: AffineParity, second: AffineParity) -> AffineParity:
            nonlocal free
            steps.extend(multiplier.and_into(first, second, free))
            free += 1
            return held_by(free - 1)

        height = -(-len(rows) // self.classes)
        # For each class but the first: whether the row is in that class, AND each column.
        later = [
            [product(xor(rows[start : start + height]), column) for column in columns]
            for start in range(height, height * self.classes, height)
        ]
        columns = [
            *map(xor, zip(columns, *later, strict=True)),
            *(x for each in later for x in each),
        ]
        rows = [xor(rows[start::height]) for start in range(height)]
        parities = []
        for output, (first, differences) in enumerate(self._folded.values(), frame.free):
            parity = xor_selected(columns, first) ^ (held_by(output) if self.narrow else ZERO)
            padded = [*differences, ([], np.zeros_like(first))]
            for (these, one), (those, other) in zip(padded[::2], padded[1::2], strict=False):
                left = xor(rows[row] for row in these) ^ xor_selected(columns, other)
                right = xor(rows[row] for row in those) ^ xor_selected(columns, one)
                parity ^= xor_selected(columns, one & other)
                if self.narrow:
                    spare = frame.free + len(self._folded)
                    steps += multiplier.xor_and_into(left, right, output, spare)
                else:
                    parity ^= product(left, right)
            parities.append(parity)
        return [*steps, *multiplier.cleared()], parities
