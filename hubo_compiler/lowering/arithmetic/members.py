"""The terms of a polynomial that read members of groups, and the ways to decode those members.

At most one member of a group is 1. A weighted sum of its members is therefore a lookup in a list,
and a `Tables` term over two groups is a lookup in a matrix: one entry goes on the heap, however
many members there are. This file finds such terms, and hands them to `tables.py` or `blockwise.py`.

The members of a one-hot group are qubits of the key. Those of a coded group have to be decoded, at
about one AND and one ancilla each, and `Decoding` lists the ways from the widest to the narrowest:

- "shared": every group is decoded once, and its indicators stay live for the whole oracle.
- "local": each lookup decodes its own groups, and they are erased with it.
- "blocks": each lookup decodes a few members at a time.
- "none": there are no lookups over coded groups.

Unless indicators are shared, a member outside a lookup becomes the product that spells its word.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from hubo_compiler.analysis.bounds import Exclusions, is_diagonal_constant
from hubo_compiler.ir.algebra import as_products_and_parities, canonical, substituted
from hubo_compiler.ir.derived import XorBits
from hubo_compiler.ir.exact import times
from hubo_compiler.ir.model import Model
from hubo_compiler.ir.polynomial import Part, Polynomial, Products, Tables
from hubo_compiler.ir.start import Group
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, price_of
from hubo_compiler.lowering.arithmetic.blockwise import (
    BitPlanes,
    BlockTable,
    member_lookup_in_blocks,
)
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.conjunctions import decoder, decoding
from hubo_compiler.lowering.arithmetic.shallow.fan_out import QUBITS_PER_AND, fanned_out
from hubo_compiler.lowering.arithmetic.signed_digits import digit_counts
from hubo_compiler.lowering.arithmetic.summation import multiplied
from hubo_compiler.lowering.arithmetic.tables import TableLookup, member_lookup

Decoding = Literal["shared", "local", "blocks", "none"]


@dataclass(frozen=True, eq=False)
class GroupDecoder:
    """The groups that a sum may rely on, with one way to `decode` their members.

    At most one member of each group is 1, or with `exactly_one`, exactly one. The methods that plan
    lookups take two budgets: `budget` for the live ancillas of a heap, and `peak_budget` for all
    that it uses during its setup, when the carries of the sum do not yet need theirs.
    """

    groups: tuple[Group, ...]
    exactly_one: bool
    decode: Decoding

    @cached_property
    def known(self) -> Exclusions:
        """The same facts in the shape that bounds take, which also finds a variable's group."""
        return Exclusions(self.groups, self.exactly_one)

    def spelled(self, polynomial: Polynomial) -> Polynomial:
        """The polynomial with each member that has no indicator replaced by its word's product."""
        if self.decode == "shared":
            return polynomial
        used = polynomial.variables
        words = {
            member: self._word(group, member)
            for member, owner in zip(used.tolist(), self.known.owners(used).tolist(), strict=True)
            if owner >= 0 and (group := self.groups[owner]).words
        }
        return substituted(polynomial, words) if words else polynomial

    def _word(self, group: Group, member: int) -> Polynomial:
        literals = group.spelling()[[group.members.index(member)]]
        return Polynomial((Products(np.ones(1, dtype=np.int64), literals),))

    def tables(
        self, polynomial: Polynomial, budget: AncillaBudget, peak_budget: AncillaBudget
    ) -> tuple[list[BitHeap], Polynomial]:
        """Heaps for the tables between whole groups, and the rest with no table left in it."""
        heaps: list[BitHeap] = []
        rest: list[Part] = []
        for part in polynomial.parts:
            if not isinstance(part, Tables):
                rest.append(part)
            elif self.decode != "none" and self._joins_groups(part):
                heaps += self._table_heaps(part, budget, peak_budget)
            else:
                rest += as_products_and_parities(Polynomial((part,))).parts
        if not polynomial.of_kind(Tables):
            return heaps, polynomial
        return heaps, canonical(replace(polynomial, parts=tuple(rest)))

    def _joins_groups(self, part: Tables) -> bool:
        whole = {group.members for group in self.groups}
        return all(tuple(side) in whole for side in (*part.rows.tolist(), *part.columns.tolist()))

    def _table_heaps(
        self, part: Tables, budget: AncillaBudget, peak_budget: AncillaBudget
    ) -> list[BitHeap]:
        """The lookups of one `Tables` term. Those of equal weight may be summed first."""
        in_blocks = self.decode == "blocks"
        heaps = (
            self._in_blocks(part, budget, peak_budget)
            if in_blocks
            else self._on_indicators(part, budget)
        )
        by_weight: dict[int, list[BitHeap]] = defaultdict(list)
        for weight, addends in zip(part.weights, heaps, strict=True):
            by_weight[int(weight)] += addends
        return [s for weight, equal in by_weight.items() for s in multiplied(equal, weight, budget)]

    def _in_blocks(
        self, part: Tables, budget: AncillaBudget, peak_budget: AncillaBudget
    ) -> Iterator[list[BitHeap]]:
        """For each pair of groups, heaps that add up to its entry, read block by block."""
        slices = list(BitPlanes.of(part.matrix, self.exactly_one).sliced(budget.ancillas))
        plans: dict[tuple[tuple[int, ...], ...], list[BlockTable]] = {}
        for owners in self.known.owners(np.stack([part.rows[:, 0], part.columns[:, 0]], axis=1)):
            rows, columns = (self.groups[owner] for owner in owners)
            if (words := (rows.words, columns.words)) not in plans:
                plans[words] = [
                    BlockTable.cheapest(each, rows, columns, peak_budget) for each in slices
                ]
            yield [plan.heap(rows, columns) for plan in plans[words]]

    def _on_indicators(self, part: Tables, budget: AncillaBudget) -> Iterator[list[BitHeap]]:
        """For each pair of groups, the heap of its entry, read with both groups fully decoded."""
        matrix = part.matrix
        if not self.exactly_one:
            matrix = np.zeros(np.add(matrix.shape, 1), dtype=matrix.dtype)
            matrix[:-1, :-1] = part.matrix
        decoder_ancillas = decoder(self._locally_decoded([part.rows[0, 0], part.columns[0, 0]]))[
            0
        ].live
        # With one class no AND of a lookup reads another, so they can all run at once.
        table = TableLookup(matrix)
        at_once = budget.cost.prices_depth and self.decode == "shared"
        if not (at_once := at_once and QUBITS_PER_AND * table.ands <= budget.ancillas):
            table = TableLookup.cheapest(matrix, budget - decoder_ancillas)
        for rows, columns in zip(part.rows, part.columns, strict=True):
            heap = table.heap(rows.tolist(), columns.tolist())
            heap = fanned_out(heap) if at_once else heap
            yield [decoding(self._locally_decoded([rows[0], columns[0]]), heap)]

    def _locally_decoded(self, members: Sequence[int]) -> list[Group]:
        """The groups of these members that a lookup has to decode for itself."""
        groups = (self.groups[owner] for owner in self.known.owners(np.array(members)))
        return [group for group in groups if group.words and self.decode == "local"]

    def member_lookups(
        self, polynomial: Polynomial, budget: AncillaBudget, peak_budget: AncillaBudget
    ) -> tuple[list[BitHeap], Polynomial]:
        """Heaps for each group's linear terms, where one lookup is cheaper, and the rest."""
        linear = next((part for part in polynomial.of_kind(Products) if part.degree == 1), None)
        if linear is None or not self.groups:
            return [], polynomial
        owners = self.known.owners(linear.variables[:, 0])
        heaps, left = [], np.ones(linear.terms, dtype=bool)
        for owner in np.flatnonzero(np.bincount(owners[owners >= 0]) > 1).tolist():
            group, terms = self.groups[owner], linear.select(owners == owner)
            if group.words and self.decode == "none":
                continue
            values = np.zeros(group.size + (not self.exactly_one), dtype=terms.weights.dtype)
            values[[*map(group.members.index, terms.variables[:, 0].tolist())]] = terms.weights
            if self.decode == "blocks":
                slices = BitPlanes.of(values[: group.size], self.exactly_one).sliced(
                    budget.ancillas
                )
                addends = [member_lookup_in_blocks(each, group, peak_budget) for each in slices]
            else:
                own = self._locally_decoded(group.members[:1])
                addends = [decoding(own, member_lookup(group.members, values))]
            spelling_ands = len(group.code) * terms.terms if self.decode != "shared" else 0
            digits = int(digit_counts(terms.weights).sum())
            if (
                price_of(addends, budget)
                <= budget.per_bit * digits + budget.per_and * spelling_ands
            ):
                heaps += addends
                left &= owners != owner
        parts = (linear.select(left) if part is linear else part for part in polynomial.parts)
        return heaps, replace(polynomial, parts=tuple(part for part in parts if part.terms))


def with_code_comparisons(model: Model) -> Model:
    """The model in which tables that ask "are the members the same?" compare code bits instead.

    Two groups with the same words choose the same member where the XOR of each pair of their code
    bits is 0. Those XORs become derived values, and the table one product of their negations, which
    takes an AND for each code bit but the first and no decoding.
    """
    groups = {group.members: group for group in model.groups if group.words}
    pairs = [np.zeros((0, 2), dtype=np.int64)]
    parts = list(model.objective.parts)
    for index, part in enumerate(parts if model.groups_are_trusted else ()):
        if isinstance(part, Tables) and is_diagonal_constant(part.matrix):
            sides = [
                groups.get(tuple(side)) for side in (*part.rows.tolist(), *part.columns.tolist())
            ]
            if len({side and side.words for side in sides}) > 1 or not sides[0]:
                continue
            # The last code bit of the "or" encoding is the parity of the others, so it is skipped.
            width = len(sides[0].code) - (model.encoding == "or")
            codes = np.array([side.code[:width] for side in sides if side]).reshape(2, -1).T
            wires = len(model.bits) + sum(map(len, pairs)) + np.arange(len(codes))
            pairs.append(codes)
            weights = times(part.weights, int(part.matrix[0, 0]))
            parts[index] = Products(weights, 2 * wires.reshape(-1, width) + 1)
    if len(pairs) == 1:
        return model
    operands = np.concatenate(pairs)
    names = (f"{model.bits[first]}^{model.bits[second]}" for first, second in operands.tolist())
    return replace(
        model,
        bits=(*model.bits, *names),
        derived=(*model.derived, XorBits(len(model.bits) + np.arange(len(operands)), operands)),
        objective=canonical(replace(model.objective, parts=tuple(parts))),
    )
