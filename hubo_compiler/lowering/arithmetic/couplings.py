"""Plans that cover dense quadratic terms with table lookups, to put fewer bits on the heap.

A coupling is a term w (x XOR y). Taken singly, n variables that are all coupled put about n^2 / 2
bits on the heap for each digit of the weights. Here the variables are cut into blocks, and all the
couplings of a later variable to a block are read as one short number (see `lookups.py`, which gives
the circuit and its cost).

A *block* here is a run of variables, not a piece of a circuit. Its *anchor* is one more bit, and
the tables are indexed by the XOR of each of the block's variables with it. A *row* is a later
variable with its couplings to the block. The *inner* table sums the couplings among the block and
its anchor. A block of k variables costs 2^k - k - 1 ANDs, each on a live ancilla, which all its
rows share. This file chooses the blocks, in two ways:

- `_in_blocks` takes any weights, and picks each block's size greedily.
- `_in_a_chain` takes weights that are mostly ±w, and passes each row's lowest bit from one block to
  the next. That leaves one bit for every two couplings, or for every three with long blocks.

Each plan comes with the polynomial of the terms that it leaves out, so that its heaps and that
polynomial always add up to the given one. Both methods are ours.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from hubo_compiler.ir.algebra import canonical
from hubo_compiler.ir.exact import Array, bit_lengths, distinct, exact, positions, trailing_zeros
from hubo_compiler.ir.polynomial import Parities, Polynomial, Products
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.lookups import (
    ZERO_WIRE,
    CouplingLookup,
    block_assignments,
    monomial_ands,
    table_shape,
)
from hubo_compiler.lowering.arithmetic.signed_digits import digit_counts
from hubo_compiler.lowering.arithmetic.summation import multiplied

# Past this, a table's XORs grow faster than its ANDs shrink.
WIDEST_BLOCK = 7
# The couplings are held as a full matrix, so larger or sparser sets are added term by term.
_MOST_VARIABLES = 4096
_LEAST_DENSITY = 0.02
# A chain's block and running bit must fill a binary number: 3 or 7 bits in all.
_SHORT_LINK, _LONG_LINK = 2, 6
# A long link takes 57 ANDs, so it is used only while this many rows are left to share them.
_ROWS_FOR_LONG_LINK = 48

# The heaps of some lookups, and the polynomial that remains to be added.
Split = tuple[list[BitHeap], Polynomial]


class Couplings(NamedTuple):
    """A polynomial whose couplings are set out as a lower triangular matrix.

    `matrix[i, j]`, for i > j, is the weight of the XOR of the variables `wires[i]` and `wires[j]`.
    The last wire is always 0, so the last row holds linear terms. `rest` has all other terms.
    """

    wires: Array
    matrix: Array
    rest: Polynomial

    def polynomial(self, matrix: Array) -> Polynomial:
        """The polynomial with `matrix` in place of the couplings."""
        later, earlier = np.nonzero(matrix[:-1])
        pairs = np.stack([self.wires[earlier], self.wires[later]], axis=1)
        couplings = Polynomial((Parities(exact(matrix[later, earlier]), pairs),))
        return canonical(
            self.rest + couplings + Polynomial.linear(self.wires[:-1], matrix[-1, :-1])
        )


def coupling_plans(
    polynomial: Polynomial, widths: list[int], budget: AncillaBudget
) -> Iterator[Split]:
    """Yield ways to write a canonical polynomial as heaps of lookups plus a remaining polynomial.

    Each of `widths` is tried as the most variables in a block, not counting its anchor.
    """
    couplings = _couplings(polynomial)
    if couplings is None:
        return
    for width in widths:
        heaps, remaining = _in_blocks(couplings, width, budget)
        if heaps:
            yield heaps, remaining
    size = len(couplings.wires) - 1
    magnitudes = abs(couplings.matrix[:-1, :-1][np.tri(size, k=-1, dtype=bool)])
    # A chain needs a magnitude that most pairs share. If there is one, it is the median.
    unit = int(np.sort(magnitudes)[len(magnitudes) // 2])
    if unit and 2 * np.count_nonzero(magnitudes == unit) > len(magnitudes):
        for link in {_LONG_LINK if width >= _LONG_LINK else _SHORT_LINK for width in widths}:
            yield _in_a_chain(couplings, unit, link, budget)


def _couplings(polynomial: Polynomial) -> Couplings | None:
    """The polynomial's couplings, or None if they are too few or their variables too many."""
    pairs = next((part for part in polynomial.of_kind(Parities) if part.degree == 2), None)
    if pairs is None:
        return None
    wires = distinct(pairs.variables)
    sparse = pairs.terms < max(len(wires), _LEAST_DENSITY * len(wires) ** 2)
    if sparse or len(wires) > _MOST_VARIABLES:
        return None
    others = [part for part in polynomial.parts if part is not pairs]
    # The linear terms of coupled variables move into the matrix, as couplings to the zero wire.
    linear = Products(np.zeros(0, dtype=np.int64), np.zeros((0, 1), dtype=np.int64))
    for index, part in enumerate(others):
        if isinstance(part, Products) and part.degree == 1:
            coupled = np.isin(part.variables[:, 0], wires)
            linear, others[index] = part.select(coupled), part.select(~coupled)
    dtype = exact(np.concatenate([pairs.weights, linear.weights, linear.weights])).dtype
    matrix = np.zeros((len(wires) + 1,) * 2, dtype=dtype)
    earlier, later = positions(wires, pairs.variables).T
    matrix[later, earlier] = pairs.weights
    matrix[-1, np.searchsorted(wires, linear.variables[:, 0])] = linear.weights
    rest = Polynomial(tuple(others), polynomial.constant)
    return Couplings(np.append(wires, ZERO_WIRE), matrix, rest)


def _inner_table(matrix: Array) -> Array:
    """The sum of the couplings among an anchor and its block, for each assignment of the block."""
    return _differing_pairs(len(matrix)) @ matrix.ravel()


@cache
def _differing_pairs(size: int) -> Array:
    """For each assignment of an anchor and its block, the XOR of each pair of them."""
    bits = block_assignments(size - 1)
    return (bits[:, :, None] ^ bits[:, None, :]).reshape(len(bits), -1)


def _in_blocks(couplings: Couplings, widest: int, budget: AncillaBudget) -> Split:
    """Cut the variables from the first on, always taking the block that saves most per variable.

    A candidate is `wires[start:end]`, of which the first is the anchor. A later variable joins its
    lookup only if its table has fewer bits than its weights have signed digits. Couplings that a
    lookup covers are cleared from the matrix, and what is left becomes the remaining polynomial.
    """
    wires, matrix = couplings.wires, couplings.matrix.copy()
    per_bit, per_and = budget.per_bit, budget.per_and
    heaps, start = [], 0
    while start < len(wires) - 2:
        last = min(start + widest + 1, len(wires) - 1)
        # Row k of these arrays is for the candidate that ends with the variable `start + k`.
        sizes = np.abs(matrix[start:, start:last].T, order="C")
        digits, spans, ones = digit_counts(sizes), sizes.copy(), sizes
        for k in range(1, len(sizes)):
            digits[k] += digits[k - 1]
            spans[k] += spans[k - 1]
            ones[k] |= ones[k - 1]
        # Each row saves the digits of its weights, less the bits of its table. A span is the
        # range of a row's sum, and an even one cannot be centred, which costs one more bit.
        spans >>= np.maximum(trailing_zeros(ones), 0)
        savings = np.maximum(digits - bit_lengths(spans) - (spans & 1 == 0), 0)
        candidates = []
        for size in range(2, last - start + 1):
            end = start + size
            inner = _inner_table(matrix[start:end, start:end])
            fewer_bits = savings[size - 1, size:].sum() + digits[size - 1, :size].sum()
            fewer_bits -= table_shape(inner)[1].bit_length()
            saved = per_bit * fewer_bits - per_and * monomial_ands(size - 1)
            candidates.append((saved / size, end, inner))
        saved, end, inner = max(candidates, key=lambda candidate: candidate[:2])
        rows = end + np.flatnonzero(savings[end - start - 1, end - start :])
        if saved <= 0:
            start += 1
            continue
        anchor, *block = wires[start:end].tolist()
        heaps.append(
            CouplingLookup([anchor], block, inner, wires[rows], matrix[rows, start:end]).heap()
        )
        matrix[rows, start:end] = matrix[start:end, start:end] = 0
        start = end
    return heaps, couplings.polynomial(matrix)


def _in_a_chain(couplings: Couplings, unit: int, link: int, budget: AncillaBudget) -> Split:
    """Cover couplings that are mostly `unit` or `-unit` with chained lookups of `link` variables.

    Row i counts the earlier variables that differ from variable i, or for a negative weight agree
    with it. After an odd number of them, the lowest bit of that count is variable i XOR all of
    those, up to a known flip. That bit looks like one more coupling, to the XOR of the earlier
    variables, so this XOR is the next block's anchor and the bit is added there. With this
    *running bit*, a block of 2 variables sums 3 bits to 2, and a block of 6 sums 7 bits to 3. The
    lowest of them is the next running bit, and only the others go on the heap.

    Every pair is taken as `unit` or `-unit`, and the remaining polynomial makes up the difference.
    """
    wires, size = couplings.wires[:-1], len(couplings.wires) - 1
    signs = np.tril(np.where(couplings.matrix[:-1, :-1] < 0, -1, 1), -1)
    # `running[i, j]` is -1 if row i's running bit is flipped once it has passed variable j.
    running = signs.cumprod(axis=1)
    heaps, start = [], 1
    # A lookup reads the weight -1 as a flipped bit less 1. A running bit is only flipped, so the
    # loop adds that 1 back. The first running bits are real couplings, and must keep their -1.
    constant = -int(np.count_nonzero(signs[:, 0] < 0))
    while start < size:
        length = link if size - start - link >= _ROWS_FOR_LONG_LINK else _SHORT_LINK
        end = min(start + length, size)
        # Column 0 is the running bit. The first rows are the block's own, for its inner table.
        weights = np.hstack([running[start:, start - 1 : start], signs[start:, start:end]])
        constant += int(np.count_nonzero(weights[:, 0] < 0))
        inner = _inner_table(np.pad(weights[: end - start], ((1, 0), (0, 0))))
        anchor, block = wires[:start].tolist(), wires[start:end].tolist()
        rows, row_weights = wires[end:], weights[end - start :]
        heaps.append(CouplingLookup(anchor, block, inner, rows, row_weights, carried=True).heap())
        start = end
    left = couplings.matrix.copy()
    left[:-1, :-1] -= signs.astype(left.dtype) * unit
    return multiplied(heaps, unit, budget), couplings.polynomial(left) + constant * unit
