"""Exact amplitude amplification, which takes two arbitrary rotations however many rounds it has.

A *seed* circuit makes a state in which the wanted strings have equal amplitudes and the total
probability sin(theta)**2. Each round puts a phase on the wanted strings, undoes the seed, puts a
phase on the all-zero string and applies the seed again. The state stays in the plane of its wanted
and its unwanted part, and a round in which both phases are -1 turns it by 2 theta.

Every round but the last is of that kind. The last would overshoot, so it takes the two phases that
leave nothing on the unwanted strings (Brassard et al., "Quantum Amplitude Amplification and
Estimation", section 2.1). For example, any probability from 1/4 up needs only that last round.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from hubo_compiler.circuits.logic import SIGN, flips, multi_controlled_phase
from hubo_compiler.circuits.synthesis import is_worst_case_angle
from hubo_compiler.ir.circuit import Block, Repeat, Step, count, inverse_block
from hubo_compiler.ir.counts import Counts

# Enough bits to tell which angles need synthesis.
BASE_PRECISION = 128


class AmplificationPlan(NamedTuple):
    """The number of rounds and the angles that make an amplification exact, in units of pi.

    `rounds` includes the last one, whose phases are `on_wanted` and `on_zero`. `result` is the
    global phase of the final state, which a controlled amplification has to take out again.
    """

    rounds: int
    on_wanted: Fraction
    on_zero: Fraction
    result: Fraction


def rounds_for(chance: float) -> int:
    """How many rounds lift the probability `chance` to 1."""
    return max(1, math.ceil(math.pi / (4 * math.asin(math.sqrt(chance))) - 0.5))


def working_context(precision: int) -> Any:
    """An mpmath context with twice the bits, since an arccosine can lose half of them."""
    return _context(2 * precision + 64)


@lru_cache(maxsize=8)
def _context(bits: int) -> Any:
    import mpmath

    context = mpmath.mp.clone()
    context.prec = bits
    return context


def half_turns(angle: Any, precision: int) -> Fraction:
    """An mpmath angle as the nearest multiple of pi / 2**precision."""
    mp = working_context(precision)
    return Fraction(int(mp.nint(mp.ldexp(angle / mp.pi, precision))), 1 << precision)


def plan_amplification(chance: Any, precision: int) -> AmplificationPlan:
    """The plan for a seed that gives the wanted strings the probability `chance`.

    `chance` is a number of `working_context(precision)`.
    """
    mp = working_context(precision)
    theta = mp.asin(mp.sqrt(chance))
    rounds = max(1, int(mp.ceil(mp.pi / (4 * theta) - 0.5 - mp.ldexp(1, -2 * precision))))
    reached = (2 * rounds - 1) * theta  # The state's angle before the last round.
    on_wanted = mp.acos(max(-1, -mp.cot(2 * theta) * mp.cot(reached)))
    on_zero = 2 * mp.atan2(1, mp.sin(2 * theta) * mp.tan(reached) * mp.sin(on_wanted))
    # The global phase is that of the wanted part after the last round.
    wanted = mp.sin(reached) * mp.expj(on_wanted)
    overlap = mp.sin(theta) * wanted + mp.cos(theta) * mp.cos(reached)
    result = mp.arg(wanted + (mp.expj(on_zero) - 1) * mp.sin(theta) * overlap)
    return AmplificationPlan(
        rounds, *(half_turns(a, precision) for a in (on_wanted, on_zero, result))
    )


def amplification(
    seed: Block,
    mark: Callable[[Fraction], Block],
    qubits: Sequence[int],
    clean: Sequence[int],
    plan: AmplificationPlan,
    controls: Sequence[int] = (),
) -> Iterator[Step]:
    """The rounds that follow a first application of `seed`, which acts on `qubits`.

    `mark(angle)` gives a circuit that puts that phase on the wanted strings. With `controls`,
    `mark` must obey them too. The rounds then do nothing unless all controls are 1, because the
    seed and its inverse cancel.
    """
    negation = flips(qubits)

    def one_round(on_wanted: Fraction, on_zero: Fraction) -> list[Step]:
        phase = multi_controlled_phase([*controls, *qubits], clean, on_zero)
        zero = [*negation, *phase, *negation]
        reflection = [
            inverse_block(seed),
            _with_synthesis_count(Block.of("mark zero", zero), on_zero),
            seed,
        ]
        return [_with_synthesis_count(mark(on_wanted), on_wanted), *reflection]

    if plan.rounds > 1:
        yield Repeat(Block.of("round", one_round(SIGN, SIGN)), plan.rounds - 1)
    yield from one_round(plan.on_wanted, plan.on_zero)


def _with_synthesis_count(phase: Block, angle: Fraction) -> Block:
    """Record in the counts of `phase` whether its one rotation is a worst case for synthesis."""
    if not is_worst_case_angle(math.pi * angle):
        return phase
    return replace(phase, counts=count(phase) + Counts(worst_case_rotations=1))
