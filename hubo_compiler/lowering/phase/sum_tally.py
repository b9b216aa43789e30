"""The counts and the outline of many sum checks, found without making their gates.

A check runs the Fourier adder once or twice, and may test its register for zero. Each piece is
counted once for all the checks that share it. The inverse QFT depends only on the register's width,
and the offsets only on a few binary digits. The terms of linear rows are counted as one long row.
The outline takes the pieces as running one after another, as they do on a shared register.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from hubo_compiler.circuits.fourier.adder import FourierAdder, offsets
from hubo_compiler.circuits.fourier.counts import TermCounts
from hubo_compiler.circuits.fourier.phasing import FourierRegister
from hubo_compiler.circuits.fourier.qft import inverse_qft, inverse_qft_outline
from hubo_compiler.circuits.outlines import outline_of
from hubo_compiler.ir.circuit import ZERO, count, ops
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import joined
from hubo_compiler.ir.linear_rows import linear_part
from hubo_compiler.ir.outline import NOTHING, Outline
from hubo_compiler.ir.polynomial import Polynomial, Products
from hubo_compiler.lowering.phase.checks import SumCheck, zero_test
from hubo_compiler.lowering.phase.layout import PhaseLayout
from hubo_compiler.support.progress import track

# One run of the adder: the width of its register, and whether it is the inverse.
_Run = tuple[int, bool]


class SumTally:
    """The `counts` and `outline` of checks in the pool, or in their own registers."""

    def __init__(
        self, checks: Sequence[SumCheck], layout: PhaseLayout, adder: FourierAdder
    ) -> None:
        self.counts, self.outline, self._adder = Counts(), NOTHING, adder
        separate = layout.separate
        linear: dict[_Run, list[Products]] = defaultdict(list)
        openings: Counter[tuple[int, int | Fraction]] = Counter()
        zero_tests: Counter[int] = Counter()
        for check in track(checks, "counting constraints"):
            polynomial = check.term_counts.polynomial
            part = linear_part(polynomial) if polynomial.denominator == 1 else None
            if part:
                twice = 2 * (polynomial.constant - check.level) + sum(part.weights.tolist())
                shift: int | Fraction = _alike(twice + 1) - 1
            else:
                shift = 2 * (check.term_counts.midpoint - check.level)
            for run in _runs(check, separate):
                openings[run[0], shift] += 1
                if part:
                    linear[run].append(part)
                else:
                    self._add_terms(check.term_counts, run)
            if not check.is_one_bit and (check.relation == "!=" or not separate):
                zero_tests[check.width] += 1
        for run, parts in linear.items():
            literals = np.concatenate([part.literals for part in parts])
            terms = Products(joined(part.weights for part in parts), literals)
            self._add_terms(TermCounts(Polynomial((terms,))), run)
        for (width, shift), times in openings.items():
            self._add_ends(width, Fraction(shift, 2), times)
        for width, times in zero_tests.items():
            clean = len(layout.pool) - (0 if separate else width)
            test = zero_test(range(width), width, range(width + 1, width + 1 + clean))
            self._add(count(test), outline_of([test]), times)

    def _add(self, counts: Counts, outline: Outline, times: int = 1) -> None:
        self.counts += counts * times
        self.outline += outline * times

    def _register(self, width: int) -> FourierRegister:
        return FourierRegister(tuple(range(width)), ZERO, self._adder.eigenstate)

    def _add_terms(self, terms: TermCounts, run: _Run) -> None:
        (width, is_inverse), style = run, self._adder.style
        counts = terms.counts(self._register(width), style)
        outline = terms.outline(self._register(width), style)
        self._add(*((counts.inverse(), outline.inverse()) if is_inverse else (counts, outline)))

    def _add_ends(self, width: int, midpoint: Fraction, times: int) -> None:
        """The offsets that open a register, and the inverse QFT that reads it."""
        phases, kickback = self._register(width), self._adder.eigenstate is not None
        opening = offsets(phases, midpoint, 0)
        path = counts = count(opening)
        if not kickback:  # Each rotation has a qubit of its own.
            layers = min(counts.rotations, 1)
            path = Counts(t=min(counts.t, 1 - layers), rotations=layers, rotation_layers=layers)
        cnots = sum(op.gate == "cx" for op in ops(opening))
        s_gates = sum(op.angle.denominator == 2 for op in ops(opening))
        self._add(counts, Outline(path, cnots, hadamards=width, s_gates=s_gates), times)
        self._add(count(inverse_qft(phases)), inverse_qft_outline(width, kickback), times)


def _runs(check: SumCheck, separate: bool) -> list[_Run]:
    """In the pool, a sum is undone but for a top bit that is the answer."""
    cleared = 0 if separate else check.width - check.is_one_bit
    return [(check.width, False), (cleared, True)] if cleared else [(check.width, False)]


def _alike(number: int) -> int:
    """A small number n for which each angle (n / 2**k - 1) / 2 is of the same kind, modulo 4."""
    return number % (8 * (number & -number)) if number else 0
