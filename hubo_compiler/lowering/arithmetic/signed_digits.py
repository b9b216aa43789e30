"""Weights in non-adjacent form, the signed binary digits of which fewest are non-zero.

For example, 7 is 8 - 1. See Reitwiesner, "Binary arithmetic".
"""

from __future__ import annotations

import numpy as np

from hubo_compiler.ir.exact import Array, longest
from hubo_compiler.support.limits import MAX_SUMMED_BITS, check_summed_bits

_WORD = 63


def _digit_masks(weights: Array) -> tuple[Array, Array]:
    """Bit masks of the places of +1 and of -1 in the non-adjacent form of each magnitude.

    As n = floor(3n / 2) - floor(n / 2), the digits are where those two numbers differ.
    """
    half = np.abs(weights) >> 1
    triple = np.abs(weights) + half
    return triple & (half ^ triple), half & (half ^ triple)


def signed_digits(weights: Array) -> tuple[Array, Array, Array]:
    """For each digit, lowest places first: its place, its weight's index, and if it is negative."""
    plus, minus = _digit_masks(weights)
    either = plus | minus
    length = longest(either)
    if len(either) * length > MAX_SUMMED_BITS:
        check_summed_bits(int(digit_counts(weights).sum()))
    # One machine word at a time, since long weights often have few digits.
    found = []
    for start in range(0, max(1, length), _WORD):
        word, signs = (
            ((mask >> start) & ((1 << _WORD) - 1)).astype("<i8", copy=False)
            for mask in (either, minus)
        )
        octets, count = word.view(np.uint8).reshape(-1, 8), min(_WORD, length - start)
        place, pick = np.nonzero(np.unpackbits(octets, axis=1, count=count, bitorder="little").T)
        found.append((place + start, pick, ((signs[pick] >> place) & 1) == 1))
    places, picked, negative = map(np.concatenate, zip(*found, strict=True))
    return places, picked, negative != (weights < 0)[picked]


def digit_counts(weights: Array) -> Array:
    """How many signed binary digits each weight has."""
    plus, minus = _digit_masks(weights)
    if weights.dtype == object:
        counts = [mask.bit_count() for mask in (plus | minus).ravel().tolist()]
        return np.array(counts, dtype=np.int64).reshape(weights.shape)
    return np.bitwise_count(plus | minus).astype(np.int64)
