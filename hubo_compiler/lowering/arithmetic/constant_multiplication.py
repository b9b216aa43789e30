"""Multiplication of many bits by constant weights, with buckets and windows.

Adding a weighted bit directly takes an adder for each signed digit of its weight. Bits whose
weights differ only by a sign and a power of two can instead be summed in a small register, a
bucket, which is then multiplied once. For example, 100 bits of weight 11 = 16 - 4 - 1 put 300 bits
on the heap directly. Their bucket takes about 100 adders, and its 7 bits put 21 on the heap.

Long weights rarely repeat, so they are first cut into windows of a few binary places, whose values
do. This is the bucket method (Pippenger, "On the evaluation of powers and monomials").

Registers: for each bucket its sum and its carries, which stay live. Cost: about one AND for each
term and window. Under a qubit limit there are no windows, and each bucket is planned by itself.
The products are not added up here: they are returned as heaps, which `summation.py` adds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from hubo_compiler.circuits.adder import ColumnBits, add, adder_counts, carry_count, layers_left
from hubo_compiler.circuits.in_place_adder import add_in_place, copy_count, in_place_counts
from hubo_compiler.circuits.parities import AffineParity, flipped, held_by
from hubo_compiler.ir.circuit import Block, Step
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import (
    Array,
    bit_lengths,
    exact,
    largest,
    stable_order,
    times,
    trailing_zeros,
)
from hubo_compiler.ir.outline import ONE_WAIT, Outline
from hubo_compiler.lowering.arithmetic.bit_heap import (
    BitHeap,
    BuiltBits,
    Frame,
    binary_columns,
    weighted,
)
from hubo_compiler.lowering.arithmetic.budget import UNLIMITED, AncillaBudget
from hubo_compiler.lowering.arithmetic.signed_digits import digit_counts
from hubo_compiler.lowering.arithmetic.summation import multiplied, pays_to_sum_first

# With fewer terms than this, buckets are not tried.
SMALLEST_BUCKET = 7

# A function from the indices of some terms to a heap of their bits, each of weight 1.
Bits = Callable[[Array], BitHeap]


class Buckets(NamedTuple):
    """A grouping of terms by the odd part of their weights, as flat arrays.

    `terms` lists the terms' indices bucket by bucket, `sizes[b]` of them for bucket b. The weight
    of `terms[i]` is `±factors[b] * 2**powers[i]`, and the bucket's sum takes `widths[b]` bits.
    A factor is the odd part times the greatest power of two that the whole bucket shares. So the
    weights 6, -12 and 24 have the factor 6 and the powers 0, 1 and 2.
    """

    terms: Array
    powers: Array
    sizes: Array
    factors: Array
    widths: Array


def weighted_sum(
    bits: Bits, weights: Array, budget: AncillaBudget, bucket_size: int = UNLIMITED
) -> list[BitHeap]:
    """Heaps that add up to the sum over i of `weights[i]` times bit i.

    `bits(indices)` gives a heap of those bits, and must need no gates. Under a qubit limit, a
    bucket takes at most `bucket_size` terms.
    """
    everything = np.arange(len(weights))
    # A bucket is a chain of adders, which saves gates but only adds depth.
    if min(len(weights), bucket_size) < SMALLEST_BUCKET or budget.cost.prices_depth:
        return [weighted(bits(everything), weights)]
    unlimited = not budget.is_limited
    in_place = bool(budget.cost.per_cnot)
    heaps = []
    for window in _windows(weights, budget) if unlimited else [weights]:
        # The terms that no bucket takes are added directly.
        buckets, alone = _buckets(window, budget), window != 0
        alone[buckets.terms] = False
        if len(buckets.terms) and unlimited:
            heaps.append(
                _all_at_once(bits(buckets.terms), window[buckets.terms], buckets, in_place)
            )
        elif len(buckets.terms):
            heaps += _one_by_one(bits, window, buckets, budget, bucket_size)
        if alone.any():
            heaps.append(weighted(bits(everything[alone]), window[alone]))
    return heaps


def _windows(weights: Array, budget: AncillaBudget) -> Iterator[Array]:
    """Arrays that add up to `weights`, one for each window of places, as signed values.

    Each value keeps its place: with windows of 4 places, 45 is cut into -3 and 48. The window's
    length is chosen by an estimate of the price, and may be that of the whole weight.
    """
    terms, length = len(weights), largest(weights).bit_length()

    def price(bits: int, buckets: int) -> float:
        """The estimated price of one window of `bits` places that has `buckets` odd parts."""
        # A number of b bits has about b / 3 signed digits, and a bucket's sum about log2 of its
        # size plus 3 bits. The alternative to buckets is to add every digit of every term.
        bucketed = terms + buckets * (math.log2(terms / buckets) + 3) * (bits / 3 + 1)
        return budget.per_bit * min(bucketed, terms * (bits / 3 + 0.5))

    odds = np.sort(np.abs(weights) >> trailing_zeros(weights))
    distinct_odds = len(np.flatnonzero(odds[1:] != odds[:-1])) + 1
    options = [(price(length, distinct_odds), length)]
    # A signed window of b places has magnitudes up to 2**(b - 1), and so 2**(b - 2) odd parts.
    options += [
        (-(-length // bits) * price(bits, 1 << (bits - 2)), bits)
        for bits in range(4, min(length, terms.bit_length()))
    ]
    bits = min(options)[1]
    for place in range(0, length - bits, bits):
        half = 1 << (place + bits - 1)
        # The remainder nearest to 0 is taken. The lower windows have already been subtracted.
        low = ((weights + half) & (2 * half - 1)) - half
        weights = weights - low
        yield low
    yield weights


def _buckets(weights: Array, budget: AncillaBudget) -> Buckets:
    """The buckets that are cheaper than adding their terms directly."""
    terms = np.flatnonzero(weights)
    magnitudes = np.abs(weights[terms])
    powers = trailing_zeros(magnitudes)
    odds = magnitudes >> powers
    # Sorting makes each bucket a run that begins at one of `starts`, with its least power first.
    order = stable_order(times(odds, largest(powers) + 1) + powers)
    starts = np.flatnonzero(np.diff(odds[order], prepend=0))
    sizes, bucket_odds = np.diff(starts, append=len(order)), odds[order[starts]]
    digits = digit_counts(bucket_odds)
    # A bucket's sum is at most the sum of its powers of two, and is 0 below the least of them.
    widths = bit_lengths(np.add.reduceat((magnitudes & -magnitudes)[order], starts))
    least = powers[order[starts]]
    used = widths - least
    pays = pays_to_sum_first(sizes, used, digits, budget)
    chosen = order[np.repeat(pays, sizes)]
    lowest = np.repeat(least[pays], sizes[pays])
    factors = bucket_odds[pays] << least[pays]
    return Buckets(terms[chosen], powers[chosen] - lowest, sizes[pays], factors, used[pays])


def _one_by_one(
    bits: Bits, weights: Array, buckets: Buckets, budget: AncillaBudget, bucket_size: int
) -> Iterator[BitHeap]:
    """Each bucket as a sum of its own, which can be batched or given up if it does not fit."""
    groups = np.split(buckets.terms, buckets.sizes.cumsum()[:-1])
    for factor, terms in zip(buckets.factors.tolist(), groups, strict=True):
        for some in np.array_split(terms, -(-len(terms) // bucket_size)):
            yield from multiplied(
                [weighted(bits(some), exact(weights[some] // factor))], factor, budget
            )


def _all_at_once(bits: BitHeap, weights: Array, buckets: Buckets, in_place: bool) -> BitHeap:
    """All buckets as one heap, for `bits` and `weights` in the order of `buckets.terms`.

    Each bucket takes its register and then the ancillas of its adder, which may work `in_place`,
    from the free qubits. The buckets are counted as arrays, since there may be thousands.
    """
    number, columns = len(buckets.sizes), int(buckets.widths.max())
    owners = np.repeat(np.arange(number), buckets.sizes)
    # Once reshaped, this counts the bits that each bucket has in each column.
    heights = np.bincount(buckets.powers * number + owners, minlength=columns * number)
    stacked = list(heights.reshape(columns, number))
    carries = carry_count(stacked, occupied=0)
    qubits = buckets.widths + carries + (copy_count(stacked, occupied=0) if in_place else 0)
    starts = qubits.cumsum() - qubits

    def gates(frame: Frame) -> Iterator[Step]:
        parities = map(flipped, bits.build(frame)[1], (weights < 0).tolist())
        addends = zip(buckets.powers.tolist(), parities, strict=True)
        for size, width, start in np.stack([buckets.sizes, buckets.widths, starts], 1).tolist():
            stacks: list[list[AffineParity]] = [[] for _ in range(width)]
            for power, parity in islice(addends, size):
                stacks[power].append(parity)
            register = range(frame.free + start, frame.free + start + width)
            if in_place:
                yield from add_in_place(stacks, register, 0, register.stop, keep_carries=True)
            else:
                yield from add(stacks, register, 0, frame.scratch, register.stop, keep_carries=True)

    def outline(frame: Frame) -> Outline:
        _, sizes, slack = bits.wiring(frame)
        addends = ColumnBits.of(buckets.powers, sizes, owners, (columns, number), occupied=0)
        cnots, _, layers = (in_place_counts if in_place else adder_counts)(addends, occupied=0)
        # Adders in place share no qubit that they change, so the buckets run side by side.
        ands = int(layers.max() if in_place else layers.sum())
        whole = Outline(
            Counts(ands=ands), int(cnots.sum()), waits=ONE_WAIT, off_chain=ands * in_place
        )
        if slack is None:
            return whole
        left = layers_left(addends, 0, buckets.powers * number + owners, slack, in_place)
        return whole.shortened(max(0, ands - left))

    def build(frame: Frame) -> BuiltBits:
        block = Block("buckets", None, partial(gates, frame), partial(outline, frame))
        return [block], [
            *map(held_by, binary_columns(frame.free + starts, buckets.widths).tolist())
        ]

    places = binary_columns(0 * buckets.widths, buckets.widths)
    setup = Counts(ands=int(carries.sum()))
    sums = BitHeap(places, 0, build, setup, int(qubits.sum()), isolated=in_place)
    total = weighted(sums, np.repeat(buckets.factors, buckets.widths))
    # A negative term went in as its flipped bit, and -w b = w (1 - b) - w leaves a constant.
    return replace(total, constant=total.constant + int(weights[weights < 0].sum()))
