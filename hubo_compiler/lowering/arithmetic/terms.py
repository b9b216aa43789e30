"""Bit heaps for the terms that no lookup covers: parities, and products of literals.

A parity or a single variable is read without any gate, and only its weight has to be applied
(`constant_multiplication.py`). A product is first computed by ANDs (`conjunctions.py`), and then
weighted like a variable.

The identity 2xy = x + y - (x XOR y) trades an AND for parities. It removes the AND of a quadratic
term, and the last AND of a longer one: 2xyz + 2xyw needs only p = xy, as it is
2p + z + w - (p XOR z) - (p XOR w). This pays where many terms share their linear parts.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hubo_compiler.circuits.parities import xor
from hubo_compiler.ir import rows
from hubo_compiler.ir.algebra import canonical
from hubo_compiler.ir.exact import Array
from hubo_compiler.ir.outline import NOTHING
from hubo_compiler.ir.polynomial import (
    Parities,
    Part,
    Polynomial,
    Products,
    is_negated,
    variable_of,
)
from hubo_compiler.ir.rows import BLANK, Rows
from hubo_compiler.lowering.arithmetic.bit_heap import (
    BitHeap,
    BuiltBits,
    Frame,
    Wiring,
    composed,
    merged,
    unit_heap,
)
from hubo_compiler.lowering.arithmetic.budget import UNLIMITED, AncillaBudget
from hubo_compiler.lowering.arithmetic.conjunctions import commonest_first, partitioned
from hubo_compiler.lowering.arithmetic.constant_multiplication import weighted_sum
from hubo_compiler.lowering.arithmetic.shallow.trees import partitioned_in_trees, trees_save_ands
from hubo_compiler.lowering.arithmetic.wiring import (
    LOCAL_WIRES,
    HandedWires,
    is_plain,
    parity_sizes,
)

# Cuts rows of literals into sets that fit some ancillas, each with the heap of its products.
Cut = Callable[[Array, int], Iterator[tuple[Array, BitHeap]]]


def parity_heaps(
    polynomial: Polynomial, budget: AncillaBudget, bucket_size: int = UNLIMITED
) -> list[BitHeap]:
    """Heaps for the parities and linear terms, with at most `bucket_size` terms to a bucket."""
    parts: list[Parities | Products] = [*polynomial.of_kind(Parities)]
    parts += [part for part in polynomial.of_kind(Products) if part.degree == 1]
    return [heap for part in parts for heap in _parity_heaps(part, budget, bucket_size)]


def _parity_heaps(
    part: Parities | Products, budget: AncillaBudget, bucket_size: int
) -> list[BitHeap]:
    variables = part.variables

    def bits(chosen: Array) -> BitHeap:
        def build(frame: Frame) -> BuiltBits:
            return [], [
                xor(frame.wires[v] for v in row) for row in part.select(chosen).variables.tolist()
            ]

        def shortcut(frame: Frame) -> Wiring | None:
            read = variables.take(chosen, axis=0)
            sizes = parity_sizes(frame, read)
            slack = None if frame.slack is None else frame.slack[read[:, 0] - LOCAL_WIRES]
            return None if sizes is None else Wiring(NOTHING, sizes, slack)

        return unit_heap(len(chosen), build, shortcut=shortcut)

    return weighted_sum(bits, part.weights, budget, bucket_size)


def doubled(pairs: Products) -> Polynomial:
    """Twice some products of two literals, without an AND: 2xy = x + y - (x XOR y)."""
    unlike = is_negated(pairs.literals[:, 0]) != is_negated(pairs.literals[:, 1])
    parts: list[Part] = [Products(pairs.weights, side[:, None]) for side in pairs.literals.T]
    parts.append(Parities(np.where(unlike, pairs.weights, -pairs.weights), pairs.variables))
    return Polynomial(tuple(parts), -int(pairs.weights[unlike].sum()))


def product_heaps(polynomial: Polynomial, budget: AncillaBudget) -> Iterator[list[BitHeap]]:
    """Yield ways to write the products of two or more literals as heaps."""
    products = [part for part in polynomial.of_kind(Products) if part.degree > 1]
    if not products:
        yield []
        return
    weights, literals = rows.stacked([Rows(part.weights, part.literals) for part in products])
    terms = Rows(weights, commonest_first(literals))
    cuts: list[Cut] = [] if budget.wants_trees else [partitioned]
    if budget.cost.prices_depth or (not budget.is_limited and trees_save_ands(terms.items)):
        cuts.append(partitioned_in_trees)
    for cut in cuts:
        yield list(_whole(terms, cut, budget))
        if not (weights % 2).any() and (shortened := list(_by_prefix(terms, cut, budget))):
            yield shortened


def _whole(terms: Rows, cut: Cut, budget: AncillaBudget) -> Iterator[BitHeap]:
    """Each product by its ANDs, in sets that leave half the budget for adding them."""
    for chosen, bits in cut(terms.items, budget.ancillas // 2):
        wires = LOCAL_WIRES + np.arange(len(chosen))
        linear = Polynomial.linear(wires, terms.weights[chosen])
        yield _added(bits, terms.items[chosen], linear, budget)


def _by_prefix(terms: Rows, cut: Cut, budget: AncillaBudget) -> Iterator[BitHeap]:
    """Products of even weight with ANDs for all but their last literal, which joins by `doubled`.

    Yields nothing unless a prefix serves two terms on average.
    """
    prefixes = terms.items.copy()
    ends = np.arange(len(prefixes)), (prefixes != BLANK).sum(axis=1) - 1
    last, prefixes[ends] = prefixes[ends], BLANK
    order, starts = rows.runs(prefixes)
    if 2 * len(starts) > len(prefixes):
        return
    sharing = np.split(order, starts[1:])
    for chosen, bits in cut(prefixes[order[starts], :-1], budget.ancillas // 2):
        groups = [sharing[prefix] for prefix in chosen.tolist()]
        wires = LOCAL_WIRES + np.repeat(np.arange(len(groups)), [*map(len, groups)])
        which = np.concatenate(groups)
        pairs = Products(terms.weights[which] // 2, np.stack([2 * wires, last[which]], axis=1))
        yield _added(bits, terms.items[which], canonical(doubled(pairs)), budget)


def _added(
    bits: BitHeap, literals: Array, polynomial: Polynomial, budget: AncillaBudget
) -> BitHeap:
    """The heap of a polynomial of parities whose variables from `LOCAL_WIRES` on are `bits`.

    `literals` are all those of the terms, in the bits or beside them.
    """
    added = merged(parity_heaps(polynomial, budget - bits.live))
    wires = range(LOCAL_WIRES, LOCAL_WIRES + len(bits.columns))
    whole = composed(bits, wires, replace(added, constant=added.constant + polynomial.constant))
    # An XOR with a variable makes a bit wait for that, and fan-out holds up the scratch qubits.
    loses_slack = bool(polynomial.of_kind(Parities)) or budget.cost.prices_depth

    def shortcut(frame: Frame) -> Wiring | None:
        if not is_plain(frame, variable_of(literals[literals != BLANK])):
            return whole.wiring(frame)
        first, handed, slack = bits.wiring(frame)
        wires, slack = HandedWires(frame, bits, handed), None if loses_slack else slack
        second = added.wiring(frame._replace(wires=wires, slack=slack).after(bits.live))
        both = first.before(second.outline) if slack is None else first + second.outline
        return second._replace(outline=both)

    return replace(whole, shortcut=shortcut)
