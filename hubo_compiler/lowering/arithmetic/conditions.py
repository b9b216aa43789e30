"""The tests of a model's conditions, as bits that are all 0 exactly on the feasible keys.

A condition compares a polynomial p with 0. Most are tested by summing p in a register that is just
wide enough, at the cost of that sum:

- p <= 0 is violated if the sign bit of -p is 1.
- p == 0 is violated if any bit of p is 1. "even" is the same test in a register of one bit.
- p != 0 is violated if all bits of p are 0, which takes one more AND for each bit but the first.

A condition that only forbids one product of literals is a clause. Clauses need no sum, and
`clauses.py` tests them together. `flag.py` joins all the bits into one answer.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from hubo_compiler.circuits.adder import FULL_ADDER
from hubo_compiler.ir import rows
from hubo_compiler.ir.cost import Cost
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array
from hubo_compiler.ir.linear_rows import linear_part
from hubo_compiler.ir.model import Condition
from hubo_compiler.ir.oracle import Register
from hubo_compiler.ir.polynomial import Products
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame, Wiring, price_of
from hubo_compiler.lowering.arithmetic.budget import UNLIMITED, AncillaBudget
from hubo_compiler.lowering.arithmetic.clauses import any_product
from hubo_compiler.lowering.arithmetic.conjunctions import commonest_first, none_of
from hubo_compiler.lowering.arithmetic.members import GroupDecoder
from hubo_compiler.lowering.arithmetic.polynomials import sum_of
from hubo_compiler.lowering.arithmetic.row_sums import RowSum
from hubo_compiler.lowering.arithmetic.shallow.trees import (
    any_product_in_trees,
    none_in_a_tree,
    trees_save_ands,
)
from hubo_compiler.lowering.arithmetic.wiring import is_plain
from hubo_compiler.support.progress import track


@dataclass(frozen=True, eq=False, kw_only=True)
class RowTest(BitHeap):
    """The violation bits of a linear condition over `literals`, whose sum `row` has counted."""

    row: RowSum
    literals: Array


class ConditionTests:
    """Plans the tests of some conditions, for any number of budgets.

    Each sum is planned once with no limit, and again only for a budget that this plan misses.
    `registers` lists those sums for the report.
    """

    def __init__(self, conditions: Sequence[Condition], decoder: GroupDecoder, cost: Cost) -> None:
        # A guard is a condition that checks the groups themselves, so it cannot assume that they
        # hold. Even so, at most one member of a binary-coded group is 1.
        coded = tuple(group for group in decoder.groups if group.words)
        self.decoder, self._untrusting = decoder, GroupDecoder(coded, False, decoder.decode)
        self.registers: list[Register] = []
        self._sums: list[tuple[Condition, BitHeap]] = []
        clauses: list[rows.Rows] = []
        planners = self._planners(AncillaBudget(UNLIMITED, cost))
        for condition in track(conditions, "planning constraints"):
            if forbidden := _clauses(condition, decoder, several=cost.prices_depth):
                clauses += (rows.Rows(part.weights, part.literals) for part in forbidden)
                continue
            assert condition.range is not None, "size-registers has not run"
            width = condition.width
            self._sums.append((condition, planners[condition.guards].tested(condition, width)))
            if condition.relation != "even":
                self.registers.append(Register(condition.name, width, condition.range))
        self._forbidden = commonest_first(rows.stacked(clauses).items) if clauses else None

    def violations(self, budget: AncillaBudget, has_room: bool = False) -> list[BitHeap]:
        """Heaps whose bits are 1 on a violation, each within the budget if it can be.

        `has_room` says that the circuit has no qubit limit, so clauses may spend copies on trees.
        """
        planners = self._planners(budget)
        heaps = [
            wide if wide.peak <= budget.ancillas else planners[each.guards].tested(each, each.width)
            for each, wide in track(self._sums, "fitting constraints")
        ]
        if self._forbidden is None:
            return heaps
        shallow = budget.cost.prices_depth
        ways = [any_product_in_trees if shallow else any_product]
        if has_room and not shallow and trees_save_ands(self._forbidden):
            ways.append(any_product_in_trees)
        planned = (list(way(self._forbidden, budget)) for way in ways)
        return heaps + min(planned, key=partial(price_of, budget=budget))

    def _planners(self, budget: AncillaBudget) -> tuple[_Planner, _Planner]:
        """One for the ordinary conditions, and one for the guards."""
        return _Planner(self.decoder, budget), _Planner(self._untrusting, budget)


def _clauses(condition: Condition, decoder: GroupDecoder, several: bool) -> Sequence[Products]:
    """The product that the condition forbids, or `several` of them, if that is all it does."""
    if condition.relation not in ("==", "<=") or not (several or condition.polynomial.terms == 1):
        return ()
    polynomial = decoder.spelled(condition.polynomial)
    products = polynomial.of_kind(Products)
    if polynomial.constant or len(products) < len(polynomial.parts):
        return ()
    is_positive = all(part.weights.min() > 0 for part in products)
    return products if is_positive and (several or polynomial.terms == 1) else ()


class _Planner:
    """Plans the tests of many conditions. Rows with the same numbers share their counts."""

    def __init__(self, decoder: GroupDecoder, budget: AncillaBudget) -> None:
        self._decoder, self._budget = decoder, budget
        self._members = {2 * member for group in decoder.groups for member in group.members}
        self._has_choices = bool(budget.cost.per_cnot or budget.cost.prices_depth)
        self._row = cache(partial(RowSum.of, budget=budget))
        self._alike: dict[tuple[object, ...], tuple[BitHeap, Products]] = {}

    def tested(self, condition: Condition, width: int) -> BitHeap:
        """What `_tested` gives. Where its counts are known, it is called only for the gates."""
        planned = partial(_tested, condition, width, self._decoder, self._budget)
        part, relation = linear_part(condition.polynomial), condition.relation
        if part is None or self._reads_groups(part):
            return planned()
        sign = -1 if relation == "<=" else 1
        weights = tuple([sign * weight for weight in part.weights.tolist()])
        numbers = weights, sign * condition.polynomial.constant, width
        if not self._has_choices and relation != "!=" and (row := self._row(*numbers)):
            columns, setup = _unit_columns(1 if relation == "<=" else width), _adders(row.ands)
            build = partial(_built, planned)
            return RowTest(columns, 0, build, setup, row.live, row=row, literals=part.literals)
        if (key := (relation, *numbers)) not in self._alike:
            self._alike[key] = planned(), part
            return self._alike[key][0]
        (first, other), own = self._alike[key], cache(planned)

        def shortcut(frame: Frame) -> Wiring:
            is_alike = is_plain(frame, part.variables) and is_plain(frame, other.variables)
            return (first if is_alike else own()).wiring(frame)

        return replace(first, build=partial(_built, own), shortcut=shortcut)

    def _reads_groups(self, part: Products) -> bool:
        """Whether a lookup or a spelled word may serve for some of these linear terms."""
        if not self._members or self._members.isdisjoint(part.literals[:, 0].tolist()):
            return False
        owners = self._decoder.known.owners(part.variables[:, 0]).tolist()
        groups = [owner for owner in owners if owner >= 0]
        return self._decoder.decode != "shared" or len(set(groups)) < len(groups)


def _built(planned: Callable[[], BitHeap], frame: Frame) -> BuiltBits:
    return planned().build(frame)


@cache
def _unit_columns(bits: int) -> Array:
    return np.zeros(bits, dtype=np.int64)


@cache
def _adders(ands: int) -> Counts:
    return FULL_ADDER * ands


def _tested(
    condition: Condition, width: int, decoder: GroupDecoder, budget: AncillaBudget
) -> BitHeap:
    """The violation bits of one condition, read from its sum in `width` bits."""
    at_most = condition.relation == "<="
    polynomial = condition.polynomial.scaled(-1) if at_most else condition.polynomial
    register = sum_of(polynomial, width, decoder, budget - width).as_heap()
    if condition.relation == "!=":
        return (none_in_a_tree if budget.cost.prices_depth else none_of)(register)

    def build(frame: Frame) -> BuiltBits:
        steps, parities = register.build(frame)
        return steps, parities[-1:] if at_most else parities

    def shortcut(frame: Frame) -> Wiring:
        outline, sizes, _ = register.wiring(frame)
        return Wiring(outline, sizes[-1:] if at_most else sizes)

    columns = np.zeros(1 if at_most else width, dtype=np.int64)
    return replace(register, columns=columns, build=build, shortcut=shortcut)
