"""The planner that turns a polynomial into the cheapest sum of bit heaps.

Structured terms are taken out first, each by its own construction: tables between groups, large
squares, and the linear terms of each group. Products and parities remain. For those, every
combination of these choices is planned as a `Sum`, and the cheapest that fits is kept:

- products of two literals as ANDs, or rewritten as parities (`_bases`);
- dense parities of two variables one by one, or as lookups (`couplings.py`);
- longer products whole, or by their prefixes (`terms.py`);
- under a qubit limit, the size of the buckets (`constant_multiplication.py`).

A new construction gives a `BitHeap`, and joins `sum_of` or the candidates in `_term_heaps`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hubo_compiler.analysis.bounds import bounds
from hubo_compiler.ir.algebra import as_products_and_parities, canonical, primitive_part
from hubo_compiler.ir.exact import distinct, exact
from hubo_compiler.ir.polynomial import Parities, Polynomial, Products, Square
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, composed, merged, price_of, scaled
from hubo_compiler.lowering.arithmetic.budget import UNLIMITED, AncillaBudget
from hubo_compiler.lowering.arithmetic.couplings import WIDEST_BLOCK, coupling_plans
from hubo_compiler.lowering.arithmetic.lookups import monomial_ands
from hubo_compiler.lowering.arithmetic.members import GroupDecoder
from hubo_compiler.lowering.arithmetic.shallow.fan_out import fanned_out
from hubo_compiler.lowering.arithmetic.shallow.sums import best_sum
from hubo_compiler.lowering.arithmetic.signed_digits import digit_counts
from hubo_compiler.lowering.arithmetic.summation import (
    Sum,
    cheapest,
    multiplied,
)
from hubo_compiler.lowering.arithmetic.terms import (
    doubled,
    parity_heaps,
    product_heaps,
)
from hubo_compiler.lowering.arithmetic.wiring import LOCAL_WIRES

# A square of at most this many terms is multiplied out.
_SMALL_SQUARE = 3
# With this many products for each variable, parities always win.
_DENSE = 8
# The widest block of couplings that is tried where CNOTs have a price.
_WIDEST_READ_BLOCK = 4


def sum_of(
    polynomial: Polynomial,
    width: int,
    decoder: GroupDecoder,
    budget: AncillaBudget,
    any_offset: bool = False,
) -> Sum:
    """The cheapest plan for a canonical polynomial modulo `2**width`, within the budget if any is.

    The budget does not include the register. With `any_offset`, the plan's counts hold whatever
    constant is added later, as the threshold is.
    """
    # The heaps must leave enough ancillas for one carry to ripple through the register.
    spare = budget - width
    shared, rest = decoder.tables(polynomial, spare, budget)
    squares, rest = _squares(rest, decoder, spare, budget)
    member_lookups, rest = decoder.member_lookups(rest, spare, budget)
    shared += squares + member_lookups
    # The tree of a long product is rarely a layer shallower for losing one factor.
    is_long = all(part.degree not in (2, 3) for part in rest.of_kind(Products))
    halves = width > 1 and not (budget.wants_trees and is_long)
    plans = (
        best_sum(
            [*(scaled(heap, 1 << fraction_bits) for heap in shared), *heaps],
            constant,
            width,
            budget,
            fraction_bits,
            any_offset,
        )
        for basis, fraction_bits in _bases(rest, decoder, halves)
        for heaps, constant in _term_heaps(basis, decoder, spare - fraction_bits)
    )
    return cheapest(plans, budget)


def _bases(
    plain: Polynomial, decoder: GroupDecoder, halves: bool
) -> Iterator[tuple[Polynomial, int]]:
    """Yield the polynomial as it is, and with its products of two literals rewritten as parities.

    As xy = (x + y - (x XOR y)) / 2, the rewriting can halve weights. Each result therefore comes
    with its number of fraction bits f, and is `2**f` times the polynomial. `halves` allows it.
    """
    products = [part for part in plain.of_kind(Products) if part.degree > 1]
    if not products or decoder.decode != "shared" or not halves:
        yield plain, 0
        return
    pairs = [part for part in products if part.degree == 2]
    sparse = all(part.terms <= _DENSE * len(distinct(part.variables)) for part in pairs)
    if sparse or products != pairs:
        yield plain, 0
    others = replace(plain, parts=tuple(part for part in plain.parts if part not in pairs))
    twice = canonical(Polynomial.sum([others.scaled(2), *map(doubled, pairs)]))
    smallest, factor = primitive_part(twice)
    # Higher products need even weights to lose their last AND.
    yield (twice, 1) if factor % 2 or products != pairs else (smallest.scaled(factor // 2), 0)


def _term_heaps(
    plain: Polynomial, decoder: GroupDecoder, budget: AncillaBudget
) -> Iterator[tuple[list[BitHeap], int]]:
    """Yield ways to write products and parities as heaps, each with the constant still to add."""
    plain = decoder.spelled(plain)
    limited = budget.is_limited
    fitting = [w for w in range(1, WIDEST_BLOCK + 1) if monomial_ands(w) < budget.ancillas] or [1]
    widths = sorted({*fitting[-3:], min(2, fitting[-1])}) if limited else [WIDEST_BLOCK]
    if budget.cost.per_cnot:
        # A bit of a wide block's table takes so many CNOTs that narrow blocks are often cheaper.
        widths = fitting[:_WIDEST_READ_BLOCK]
    ways = list(product_heaps(plain, budget))
    splits = [([], plain), *([] if budget.wants_trees else coupling_plans(plain, widths, budget))]
    if budget.cost.prices_depth:
        # A block of two variables takes a single AND, so all its lookups are one layer.
        for lookups, rest in coupling_plans(plain, [2], replace(budget, ancillas=UNLIMITED)):
            splits.append(([*map(fanned_out, lookups)], rest))
    for lookups, rest in splits:
        prices = set()
        # Large buckets, buckets that fit in one batch, or none. One plan of each price is kept.
        for bucket_size in (UNLIMITED, budget.ancillas * 3 // 4, 0) if limited else (UNLIMITED,):
            parities = parity_heaps(rest, budget, bucket_size)
            if (price := price_of(parities, budget)) not in prices:
                prices.add(price)
                yield from (([*way, *parities, *lookups], rest.constant) for way in ways)


def _squares(
    polynomial: Polynomial, decoder: GroupDecoder, budget: AncillaBudget, peak_budget: AncillaBudget
) -> tuple[list[BitHeap], Polynomial]:
    """Heaps for the large squares, and the remaining polynomial with small ones multiplied out."""
    squares = polynomial.of_kind(Square)
    if not squares:
        return [], polynomial
    large = {square for square in squares if square.terms > _SMALL_SQUARE}
    by_weight = defaultdict(list)
    for square in squares:
        if square in large:
            by_weight[square.weight].append(_square(square.inner, decoder, budget, peak_budget))
    heaps = [s for weight, equal in by_weight.items() for s in multiplied(equal, weight, budget)]
    rest = tuple(part for part in polynomial.parts if part not in large)
    return heaps, as_products_and_parities(replace(polynomial, parts=rest))


def _square(
    inner: Polynomial, decoder: GroupDecoder, budget: AncillaBudget, peak_budget: AncillaBudget
) -> BitHeap:
    """The square of `inner`, from a register u that holds its sum and parities of the bits of u.

    With b bits, u^2 = (2^b - 1) u - the sum over i < j of 2^(i + j) (u_i XOR u_j), so squaring puts
    about b^2 / 2 bits on the heap and takes no AND of its own. For two bits, u^2 = 3u - 2 (u_0 XOR
    u_1). The construction is ours.

    Here `inner` is its constant plus `step * (origin + u)`. The register usually has values to
    spare, so `origin` is chosen to give the weight of u, its `slope`, the fewest signed digits.
    """
    varying, step = primitive_part(Polynomial(inner.parts))
    low, high = bounds(varying, decoder.known)
    width = max(1, (high - low).bit_length())
    ones = (1 << width) - 1

    def slope(origin: int) -> int:
        return step * (step * ones + 2 * (inner.constant + step * origin))

    centre = -((step * ones + 2 * inner.constant) // (2 * step))
    origins = [
        min(max(origin, high - ones), low) for origin in (low, centre, centre - 1, high - ones)
    ]
    # Each digit of the slope costs the same, so the fewest are best under any cost.
    origin = origins[int(digit_counts(exact([*map(slope, origins)])).argmin())]
    total = sum_of(varying + -origin, width, decoder, budget - width)
    if total.in_batches or total.peak > budget.ancillas - width:
        # Ancillas that are erased at once may take the place of the outer sum's carries.
        total = replace(sum_of(varying + -origin, width, decoder, peak_budget - width), kept=False)
    register = total.as_heap()
    wires = LOCAL_WIRES + np.arange(width)
    first, second = np.triu_indices(width, 1)
    weights = exact([-(step**2) << place for place in (first + second).tolist()])
    outer = Polynomial((Parities(weights, np.stack([wires[first], wires[second]], axis=1)),))
    if slope(origin):
        outer += Polynomial.linear(wires, [slope(origin) << place for place in range(width)])
    bits = merged(parity_heaps(outer, budget - register.live))
    constant = bits.constant + (inner.constant + step * origin) ** 2
    return composed(register, wires.tolist(), replace(bits, constant=constant))
