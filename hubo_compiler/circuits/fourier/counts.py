"""The gate counts of adding a polynomial's terms, found from its arrays without making a gate.

A term of weight w turns bit j of the register by pi * w / 2**(j + 1). That is a Clifford gate at a
multiple of pi/2, a T gate at an odd multiple of pi/4, and otherwise a rotation to be synthesised.
So the counts depend on a weight only through the power of two in it.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from typing import assert_never

import numpy as np

from hubo_compiler.circuits.fourier.phasing import FourierRegister
from hubo_compiler.circuits.fourier.terms import CHUNK, ProductStyle
from hubo_compiler.circuits.logic import down_to_two
from hubo_compiler.circuits.outlines import ladder_overlap
from hubo_compiler.circuits.synthesis import DEFAULT_ERROR, t_per_rotation
from hubo_compiler.ir.circuit import Block
from hubo_compiler.ir.cost import Cost
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array, exact, trailing_zeros
from hubo_compiler.ir.outline import Outline
from hubo_compiler.ir.polynomial import Parities, Polynomial, Products, Square, Tables, Tiles

# What one synthesised rotation is taken to cost where forms are compared.
_T_PER_ROTATION = t_per_rotation(DEFAULT_ERROR)


class TermCounts:
    """A polynomial of products, parities and tiles, with the tallies that its gate counts need.

    `midpoint` is its constant plus half of every weight. `twos` counts weights by the exponent of
    two in them, which is minus infinity where a denominator has an odd factor.
    """

    def __init__(self, polynomial: Polynomial) -> None:
        self.polynomial = polynomial

    @cached_property
    def midpoint(self) -> Fraction:
        return Fraction(_twice_midpoint(self.polynomial), 2 * self.polynomial.denominator)

    @property
    def twos(self) -> Counter[float]:
        return self._tally.twos

    @cached_property
    def _tally(self) -> _Tally:
        return _Tally(self.polynomial)

    def scratch(self, style: ProductStyle) -> int:
        """The clean qubits that the longest product needs."""
        if self.polynomial.degree < 2:
            return 0
        return max(map(style.scratch, self._tally.products), default=0)

    def counts(self, phases: FourierRegister, style: ProductStyle) -> Counts:
        """The counts of the gates that `term_steps` makes for this register and style."""
        counts = self._product_counts(style)
        for twos, halvings, in_series in self._angles(phases):
            counts += _rotations(twos, halvings, in_series)
        return counts

    def outline(self, phases: FourierRegister, style: ProductStyle) -> Outline:
        """The outline of those gates. The terms are taken as one chain, through the register."""
        path, s_gates = self._product_counts(style), 0
        for twos, halvings, in_series in self._angles(phases):
            counts = _rotations(twos, halvings, in_series)
            if not in_series:
                # A term's T gate runs beside its finer rotations, if it has any.
                finest = max(halvings, default=-math.inf)
                counts = replace(counts, t=sum(n for two, n in twos.items() if two - finest == -2))
            path += counts
            s_gates += sum(twos[halved - 1] for halved in halvings)
        width = len(phases.bits)
        kickbacks = 0 if phases.eigenstate is None else width + bool(phases.key_phase)
        cnots = 2 * (self._tally.xors + self._tally.terms * (width + kickbacks))
        outline, products = Outline(path, cnots, s_gates=s_gates), self._tally.products.total()
        if not phases.bits and phases.eigenstate is None:
            # With no register to share, any of the terms may run side by side.
            return replace(outline, overlap=max(1, outline.layers))
        if not any(map(style.is_narrow, self._tally.products)):
            # A path enters a product's chain of ANDs by a target once, and leaves it by one once.
            return replace(outline, waits=(products, products))
        # Their overlap is too small to matter where rotations set the T-depth.
        return replace(outline, overlap=ladder_overlap(path) * (path.rotation_layers < products))

    def _angles(self, phases: FourierRegister) -> Iterator[tuple[Counter[float], list[int], bool]]:
        """Yield the sets of angles that the terms turn by, as the arguments of `_rotations`."""
        halvings = [*range(1, len(phases.bits) + 1)]
        key_phase = phases.key_phase
        if key_phase and math.gcd(key_phase.numerator, self.polynomial.denominator) > 1:
            # The factor cancels part of a denominator, so these angles are not a mere halving.
            yield TermCounts(self.polynomial.scaled(key_phase)).twos, [0], True
        elif key_phase:
            halvings.append(_twos(key_phase.denominator))
        yield self.twos, halvings, phases.eigenstate is not None

    def _product_counts(self, style: ProductStyle) -> Counts:
        counts = Counts()
        for degree, terms in self._tally.products.items():
            if style.is_narrow(degree):
                prefixes = _narrow_prefix(degree) * terms
            else:
                prefixes = Counts(ands=self._tally.prefix_ands[degree])
            last = Counts(ands=terms, unands=terms) if style.measured else Counts(rccx=2 * terms)
            counts += prefixes + prefixes.inverse() + last
        return counts

    def price(self, width: int, style: ProductStyle, cost: Cost) -> int:
        """The price of adding the terms once, for choosing between forms of one polynomial."""
        counts = self.counts(FourierRegister(tuple(range(width))), style)
        if not style.measured:  # Without a measurement, uncomputing an AND is a Toffoli too.
            counts = replace(counts, rccx=counts.rccx + counts.unands, unands=0)
        return cost.price(counts, _T_PER_ROTATION)


class _Tally:
    """A polynomial's terms by the two in their weights, and its products and ANDs by degree."""

    def __init__(self, polynomial: Polynomial) -> None:
        self.twos: Counter[float] = Counter()
        self.products: Counter[int] = Counter()
        self.prefix_ands: Counter[int] = Counter()
        self.terms = self.xors = 0
        self._add(polynomial, Fraction(1, polynomial.denominator), 1)

    def _add(self, polynomial: Polynomial, scale: Fraction, copies: int) -> None:
        for part in polynomial.parts:
            if isinstance(part, Tiles):
                for alike, tiles in _classes(part.weights, scale).items():
                    self._add(part.pattern, alike, copies * tiles)
            elif isinstance(part, Products | Parities):
                for twos, terms in _count_twos(part.weights, scale).items():
                    self.twos[twos] += copies * terms
                self.terms += copies * part.terms
                if isinstance(part, Parities):
                    self.xors += copies * part.terms * (part.degree - 1)
                if isinstance(part, Products) and part.degree > 1:
                    self.products[part.degree] += copies * part.terms
                    self.prefix_ands[part.degree] += copies * _prefix_ands(part.literals)
            elif isinstance(part, Square | Tables):
                raise AssertionError("squares and tables must be written out first")
            else:
                assert_never(part)


def _rotations(weights: Counter[float], halvings: Sequence[int], in_series: bool) -> Counts:
    """The counts of the angles pi * weight / 2**h, for each h in `halvings`.

    `weights` are counted by the exponent of two in them. Unless they are `in_series`, the rotations
    for one weight run side by side.
    """
    t = rotations = layers = 0
    for twos, terms in weights.items():
        fine = sum(twos - halved < -2 for halved in halvings)
        t += terms * sum(twos - halved == -2 for halved in halvings)
        rotations += terms * fine
        layers += terms * (fine if in_series else min(fine, 1))
    return Counts(t=t, rotations=rotations, rotation_layers=layers)


def _twos(number: int) -> int:
    """The exponent of two in `number`."""
    return (number & -number).bit_length() - 1


def _classes(weights: Array, scale: Fraction) -> Counter[Fraction]:
    """`scale * weights` without their odd numerators, which change no count."""
    whole = scale.denominator
    odd = whole >> _twos(whole)
    kept = Counter(math.gcd(weight, odd) * (weight & -weight) for weight in weights.tolist())
    return Counter({scale * factor: number for factor, number in kept.items()})


def _count_twos(weights: Array, scale: Fraction) -> dict[float, int]:
    """How many of `scale * weights` have each exponent of two."""
    if not scale:
        return {}
    weights = weights[weights != 0]
    found: dict[float, int] = {}
    shift = _twos(scale.denominator)
    if (odd := scale.denominator >> shift) > 1:
        divisible = weights % exact([odd]) == 0
        found[-math.inf] = int(np.count_nonzero(~divisible))
        weights = weights[divisible]
    lowest = _twos(scale.numerator) - shift
    return found | dict(enumerate(np.bincount(trailing_zeros(weights)).tolist(), lowest))


def _prefix_ands(literals: Array) -> int:
    """A prefix of two or more literals costs an AND unless the term before began with it."""
    if literals.shape[1] < 3:
        return 0
    changed = np.ones(len(literals), dtype=bool)
    changed[1:] = literals[1:, 0] != literals[:-1, 0]
    changed[::CHUNK] = True
    ands = 0
    for column in literals.T[1:-1]:
        changed[1:] |= column[1:] != column[:-1]
        ands += int(np.count_nonzero(changed))
    return ands


@cache
def _narrow_prefix(degree: int) -> Counts:
    return Block.of("prefix", down_to_two(range(degree), [degree])[0]).counts or Counts()


def _twice_midpoint(polynomial: Polynomial) -> int:
    """Twice the constant plus every weight, before the division by the denominator."""
    total = 2 * polynomial.constant
    for part in polynomial.parts:
        assert isinstance(part, Products | Parities | Tiles)
        each = _twice_midpoint(part.pattern) if isinstance(part, Tiles) else 1
        total += each * int(part.weights.sum())
    return total
