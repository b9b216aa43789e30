"""The cost of testing a plain linear condition, found with a few integer operations.

A model can have hundreds of thousands of such conditions, and for most the planner of
`polynomials.py` has no choice to make: each signed digit of each weight is one bit, and one adder
sums them all. This file counts that adder, so that the sum is planned only if its gates are wanted.

A parity is held here as an integer mask. Bit 0 stands for the constant 1, the next bits for the
row's variables, and those after them for the carries.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from operator import add
from typing import NamedTuple

from hubo_compiler.circuits.adder import ColumnBits, adder_counts, carry_count
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.constant_multiplication import SMALLEST_BUCKET
from hubo_compiler.lowering.arithmetic.summation import SHORT_SUM, pays_to_sum_first

# Weights are cut into windows only if their length and that of their number both exceed this.
_SHORTEST_WINDOW = 4
# Stands for any bit of a register, since only the size and sign of a result are read.
_ONE_QUBIT = 2


class RowWiring(NamedTuple):
    """A sum's CNOTs, the most ANDs on a path, those of them `off_chain`, and its bits.

    `measurements` are the most by which undoing the sum holds up a qubit that it shares.
    """

    cnots: int
    layers: int
    off_chain: int
    measurements: int
    bits: list[int]


class RowSum(NamedTuple):
    """The sum modulo `2**width` of weighted variables, each of which has a qubit of its own.

    `start` is the constant once negative digits are turned into negated bits. A short sum keeps
    its result as parities, and any other takes a register.
    """

    weights: tuple[int, ...]
    start: int
    width: int
    ands: int
    is_short: bool

    @staticmethod
    def of(
        weights: tuple[int, ...], constant: int, width: int, budget: AncillaBudget
    ) -> RowSum | None:
        """The sum that `sum_of` would plan, or None if it has several to choose from."""
        if len(weights) >= SMALLEST_BUCKET and _may_take_buckets(weights, budget):
            return None
        places, negative = zip(*map(_digit_masks, weights), strict=True)
        constant -= sum(negative)
        ands = carry_count(_heights(places, width), constant)
        if ands > budget.ancillas - width:
            return None
        return RowSum(weights, constant, width, ands, sum(map(int.bit_count, places)) <= SHORT_SUM)

    @property
    def live(self) -> int:
        return self.ands if self.is_short else self.ands + self.width

    def wiring(self) -> RowWiring:
        if not self.is_short:
            heights = _heights([_digit_masks(weight)[0] for weight in self.weights], self.width)
            bits = ColumnBits(heights, heights, [*map(bool, heights)])  # type: ignore[arg-type]
            cnots = int(adder_counts(bits, self.start).adding)
            return RowWiring(cnots, self.ands, 0, self.ands, [_ONE_QUBIT] * self.width)
        columns: list[list[int]] = [[] for _ in range(self.width)]
        variable = 1
        for weight in self.weights:
            variable <<= 1
            for place, is_negative in _digits(weight):
                if place < self.width:
                    columns[place].append(variable | is_negative)
        return _as_parities(columns, self.start, variable << 1)


def _as_parities(columns: list[list[int]], start: int, free: int) -> RowWiring:
    """Follow `add_as_parities`, with the carries on the bit `free` and those above it."""
    left, right, free = free, free << 1, free << 2
    cnots, sums = 0, []
    touched: list[int] = []
    carries: list[int] = []
    for bits in columns[:-1]:
        bits += carries
        total, carries = start & 1 or (bits.pop(0) if bits else 0), []
        bits.append(0)
        for at in range(1, len(bits), 2):
            first, second = bits[at - 1] ^ total, bits[at] ^ total
            qubits = (first | second) & ~1
            # An input is loaded onto a scratch qubit unless it is one plain qubit already.
            if first & (first - 1) or first < 2 or first == second:
                cnots, qubits = cnots + (first >> 1).bit_count(), qubits | left
            if second & (second - 1) or second < 2 or first == second:
                cnots, qubits = cnots + (second >> 1).bit_count(), qubits | right
            touched.append(qubits | free)
            carries.append(free ^ total)
            total, free = total ^ first ^ second, free << 1
        sums.append(total)
        start >>= 1
    total = start & 1
    for bit in columns[-1] + carries:
        total ^= bit
    forth, back = _layers(touched, measured=False), _layers(touched[::-1], measured=True)
    loaded = sum([bool(qubits & right) for qubits in touched])
    # The first measurement on a path waits for no shared qubit.
    return RowWiring(2 * cnots, forth, max(0, forth - loaded), max(0, back - 1), [*sums, total])


def _layers(touched: list[int], measured: bool) -> int:
    """The depth of gates on these sets of qubits, in each of which the highest is the target.

    An AND comes after all earlier gates on its qubits. A measurement comes after those on its
    target, and its other qubits then wait for it.
    """
    layers = [-1]
    for qubits in touched:
        depth = len(layers) - 1
        while not layers[depth] & qubits:
            depth -= 1
        if not measured or layers[depth] >> (qubits.bit_length() - 1) & 1:
            depth += 1
        if depth < len(layers):
            layers[depth] |= qubits
        else:
            layers.append(qubits)
    return len(layers) - 1


def _may_take_buckets(weights: tuple[int, ...], budget: AncillaBudget) -> bool:
    """False only if `weighted_sum` would add every term directly."""
    length = max(map(abs, weights)).bit_length()
    if min(length, len(weights).bit_length()) > _SHORTEST_WINDOW:
        return True
    sizes = Counter([abs(weight) // (weight & -weight) for weight in weights])
    # A bucket's register has at least the bits of its size, and two terms never pay for one.
    return any(
        pays_to_sum_first(size, size.bit_length(), digits, budget)
        for odd, size in sizes.items()
        if size > 2 and (digits := _digit_masks(odd)[0].bit_count()) > 1
    )


def _digit_masks(weight: int) -> tuple[int, int]:
    """The places of the digits of the non-adjacent form, and those of the negative ones."""
    places = (3 * weight ^ weight) >> 1
    return places, places & (weight >> 1)


def _heights(masks: Sequence[int], width: int) -> list[int]:
    """For each place below `width`, how many of the masks have a 1 there."""
    # Each binary digit is spread to a byte of its own, so that one addition sums all places.
    heights, top, zeros = [0] * width, 1 << width, int.from_bytes(b"0" * width)
    for start in range(0, len(masks), 255):
        texts = [bin(mask % top + top)[3:].encode() for mask in masks[start : start + 255]]
        total = sum(map(int.from_bytes, texts)) - zeros * len(texts)
        heights = [*map(add, heights, total.to_bytes(width, "little"))]
    return heights


@lru_cache(maxsize=1 << 14)
def _digits(weight: int) -> tuple[tuple[int, bool], ...]:
    """The place of each digit of the non-adjacent form, and whether that digit is negative."""
    digits = []
    while weight:
        power = weight & -weight
        is_negative = bool(weight & (power << 1))
        digits.append((power.bit_length() - 1, is_negative))
        weight += power if is_negative else -power
    return tuple(digits)
