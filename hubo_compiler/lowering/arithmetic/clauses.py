"""The OR of many products of literals, which says whether any hard clause is violated.

A clause is given as the product that it forbids. The products are sorted into a prefix tree, and
shared factors are taken out as in Horner's rule: xy OR xz is x (y OR z). The tree is evaluated from
its leaves, with a OR b as NOT (NOT a AND NOT b).

Cost: one AND for each inner node of the tree and one for each OR, each on a live ancilla. The
example takes two ANDs where the two products and their OR would take three. A negated input is
loaded onto a scratch qubit or, where CNOTs have a price, flipped where it lies.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from hubo_compiler.circuits.outlines import outline_of_ands
from hubo_compiler.circuits.parities import (
    AffineParity,
    and_in_place,
    and_into,
    flipped,
    held_by,
    sizes_of,
)
from hubo_compiler.ir.circuit import Block, Op
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array
from hubo_compiler.ir.outline import ONE_WAIT, Outline
from hubo_compiler.ir.rows import BLANK
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame, unit_heap
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget

Prefix = tuple[int, ...]

# The ANDs of more literals are slow to follow, so their depth and CNOTs are only bounded.
_MOST_FOLLOWED_LITERALS = 1_000_000


def any_product(literals: Array, budget: AncillaBudget) -> Iterator[BitHeap]:
    """Heaps of one bit each, whose OR is the OR of the products of the rows of `literals`.

    The sorted rows are cut into runs whose ANDs fit in the budget, and each run gives one heap.
    Blanks must come last in a row.
    """
    ancillas, in_place = budget.ancillas, bool(budget.cost.per_cnot)
    is_followed = bool(np.count_nonzero(literals != BLANK) <= _MOST_FOLLOWED_LITERALS)
    run: list[Prefix] = []
    ands = 0
    for row in sorted(tuple(x for x in row if x != BLANK) for row in literals.tolist()):
        shared = _shared(run[-1], row) if run else 0
        if run and shared == len(run[-1]):
            continue  # It is 1 only where the shorter one is.
        if run and ands + len(row) - shared > ancillas:
            yield _any_of(run, ands, in_place, is_followed)
            run, ands, shared = [], 0, 0
        # One AND for each factor that is new but the last, and one for the OR.
        ands += len(row) - shared - (not run)
        run.append(row)
    yield _any_of(run, ands, in_place, is_followed)


def _shared(first: Prefix, second: Prefix) -> int:
    """The length of the common prefix."""
    differences = (place for place, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differences, min(len(first), len(second)))


def _any_of(products: list[Prefix], ands: int, in_place: bool, is_followed: bool) -> BitHeap:
    """The OR of sorted products, none a prefix of another, which takes `ands` ANDs."""

    def gates(frame: Frame) -> Iterator[Op]:
        both = and_in_place if in_place else and_into
        for target, (first, second) in enumerate(_inputs(products, frame), frame.free):
            yield from both(first, second, target, frame.scratch)

    def outline(frame: Frame) -> Outline:
        if is_followed:
            return outline_of_ands(_inputs(products, frame), frame.free, in_place)
        # At worst each AND loads and unloads two inputs that are as long as any.
        longest = int(sizes_of(map(frame.literal, set().union(*products))).max(initial=1))
        cnots = 4 * longest * ands
        return Outline(Counts(ands=ands), cnots, is_bound=True, waits=ONE_WAIT, overlap=ands)

    def build(frame: Frame) -> BuiltBits:
        if not ands:
            return [], [frame.literal(products[0][0])]
        block = Block("clauses", None, partial(gates, frame), partial(outline, frame))
        # The last AND is the root. It is an OR, and so negated, unless all share a first literal.
        return [block], [flipped(held_by(frame.free + ands - 1), products[0][0] != products[-1][0])]

    return unit_heap(1, build, ands)


def _inputs(products: list[Prefix], frame: Frame) -> Iterator[tuple[AffineParity, AffineParity]]:
    """The two inputs of each AND in turn. Their targets are the frame's free qubits."""
    targets = map(held_by, count(frame.free))
    # By length: each prefix, with whether any of the products that go on from it is 1.
    levels: dict[int, dict[Prefix, AffineParity | None]] = defaultdict(dict)
    for product in products:
        levels[len(product)][product] = None
    for length in range(max(levels), 0, -1):
        above = levels[length - 1]
        for prefix, rest in levels.pop(length).items():
            parity = frame.literal(prefix[-1])
            if rest is not None:
                yield parity, rest
                parity = next(targets)
            if (other := above.get(prefix[:-1])) is not None:
                yield flipped(other), flipped(parity)
                parity = flipped(next(targets))
            above[prefix[:-1]] = parity
