"""Dicke states: the uniform superposition of all strings of n bits with exactly k ones.

If all n qubits are in the same state, whatever it is, strings of equal Hamming weight have equal
amplitudes. So a first circuit, the *seed*, applies the same few Clifford+T gates to each qubit,
chosen to make the probability of a 1 roughly k / n. Exact amplitude amplification
(amplification.py) then removes the other weights. Its test computes the Hamming weight onto clean
qubits and compares it with k.

The seed has weight k with a probability of the order of 1 / sqrt(k), so there are about k**0.25
rounds. Each takes about 2n ANDs if there are enough clean qubits, and only the last has arbitrary
rotations, two of them. Where no short Clifford+T seed comes near enough, the seed is an R_y on each
qubit instead. The construction is ours. That of Bärtschi and Eidenbenz, "Deterministic Preparation
of Dicke States", needs no ancilla but of the order of n k rotations.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

from hubo_compiler.circuits.logic import flips, multi_controlled_phase
from hubo_compiler.circuits.state_preparation.amplification import (
    BASE_PRECISION,
    AmplificationPlan,
    amplification,
    plan_amplification,
    rounds_for,
    working_context,
)
from hubo_compiler.circuits.state_preparation.counting import hamming_weight
from hubo_compiler.circuits.state_preparation.unary import ones_of
from hubo_compiler.ir.circuit import Block, Op, Step, count_all, inverse_block
from hubo_compiler.ir.counts import Counts

# The gates that the seed applies to each qubit, written for qubit 0.
_SeedGates = tuple[Op, ...]

# The most T gates that a Clifford+T seed may take for each qubit.
_MAX_SEED_T = 12
# The T count assumed for a synthesised R_y, only to compare it with those seeds.
_TYPICAL_ROTATION_T = 100
# The gates between two Hadamards, by the eighths of a turn that they make.
_SYLLABLES = {1: ("t",), 3: ("s", "t"), 5: ("z", "t"), 7: ("tdg",)}
# The turn about z that each gate makes, in eighths.
_EIGHTHS = {"t": 1, "s": 2, "z": 4, "tdg": 7}


def dicke_state(qubits: Sequence[int], ones: int, clean: Sequence[int], precision: int) -> Block:
    """Take `qubits` from zero to the Dicke state with `ones` ones, up to a global phase.

    `ones` must lie strictly between 0 and the number of qubits. The circuit needs as many clean
    qubits as `weight_ancillas` in counting.py says, and more of them can make it cheaper. The
    angles of the last round are computed to `precision` bits.
    """
    counts = _counts(len(qubits), ones, len(clean))
    return Block("Dicke state", counts, lambda: _steps(qubits, ones, clean, precision))


@lru_cache(maxsize=1024)
def _counts(size: int, ones: int, clean: int) -> Counts:
    """The gate counts, which depend neither on which qubits are used nor on the precision."""
    return count_all(_steps(range(size), ones, range(size, size + clean), BASE_PRECISION))


def _steps(qubits: Sequence[int], ones: int, clean: Sequence[int], precision: int) -> list[Step]:
    gates = _cheapest_seed(len(qubits), ones)
    layer = count_all(gates) * len(qubits)
    seed = Block(
        "tilt", layer, lambda: (Op(op.gate, (q,), op.angle) for q in qubits for op in gates)
    )
    counting, digits, rest = hamming_weight(qubits, clean)
    # Flipping the digits that are 0 in `ones` makes them all 1 exactly at the wanted weight.
    zeros = flips(ones_of(~ones, digits))

    def mark(angle: Fraction) -> Block:
        """Put the phase `angle`, a fraction of pi, on the strings of the wanted weight."""
        phase = [*zeros, *multi_controlled_phase(digits, rest, angle), *zeros]
        return Block.of("mark wanted", [counting, *phase, inverse_block(counting)])

    return [seed, *amplification(seed, mark, qubits, clean, _plan(len(qubits), ones, precision))]


@lru_cache(maxsize=1024)
def _plan(size: int, ones: int, precision: int) -> AmplificationPlan:
    """The amplification for the cheapest seed, whose Hamming weight is binomially distributed."""
    mp = working_context(precision)
    one = _chance_of_one(_cheapest_seed(size, ones), mp)
    return plan_amplification(
        mp.binomial(size, ones) * one**ones * (1 - one) ** (size - ones), precision
    )


def _chance_of_one(gates: _SeedGates, mp: Any) -> Any:
    """The probability that a qubit is 1 after these gates, in the mpmath context `mp`."""
    zero, one = mp.mpc(1), mp.mpc(0)
    for op in gates:
        # An R_y is always the whole seed.
        if op.gate == "ry":
            return mp.sinpi(mp.mpf(op.angle.numerator) / op.angle.denominator / 2) ** 2
        if op.gate == "h":
            zero, one = (zero + one) / mp.sqrt(2), (zero - one) / mp.sqrt(2)
        else:
            one *= mp.expjpi(mp.mpf(_EIGHTHS[str(op.gate)]) / 4)
    return abs(one) ** 2


@lru_cache(maxsize=1024)
def _cheapest_seed(size: int, ones: int) -> _SeedGates:
    """The gates for each qubit that make the estimated T count of the whole state least.

    A longer sequence can come nearer to `ones / size` and so save rounds, but every round applies
    it twice more.
    """
    log_strings = math.lgamma(size + 1) - math.lgamma(ones + 1) - math.lgamma(size - ones + 1)

    def t_per_qubit(t_gates: int, one: float) -> float:
        """The T count for each qubit, if its seed takes `t_gates` and is 1 with chance `one`."""
        chance = math.exp(log_strings + ones * math.log(one) + (size - ones) * math.log1p(-one))
        if chance < 1e-12:
            return math.inf
        rounds = rounds_for(chance)
        return (2 * rounds + 1) * t_gates + 8 * rounds  # A round has two ANDs for each qubit.

    # This R_y gives a 1 with chance ones / size. Its angle is rounded to a multiple of pi / 2**40,
    # which costs no accuracy, since the amplification is planned for the rounded angle.
    angle = Fraction(round(2**41 * math.asin(math.sqrt(ones / size)) / math.pi), 2**40)
    best: _SeedGates = (Op("ry", (0,), angle),)
    least = t_per_qubit(_TYPICAL_ROTATION_T, ones / size)
    for t_gates, one, gates in _clifford_t_states():
        if 3 * t_gates + 8 >= least:  # Even a single round would cost too much from here on.
            break
        if 1e-12 < one < 1 - 1e-12 and t_per_qubit(t_gates, one) < least:
            least, best = t_per_qubit(t_gates, one), tuple(Op(gate, (0,)) for gate in gates)
    return best


def _clifford_t_states() -> Iterator[tuple[int, float, tuple[str, ...]]]:
    """One-qubit Clifford+T states, the shortest first: T count, probability of a 1, and gates.

    This is a breadth-first search on the Bloch sphere, where a point is `equator` (x + iy) and
    `height` (z). Each step turns about z by an odd number of eighths, for one T, and applies H.
    """
    level: list[tuple[complex, float, tuple[str, ...]]] = [(1 + 0j, 0.0, ("h",))]
    seen = set()
    for t_gates in range(_MAX_SEED_T + 1):
        following = []
        for equator, height, gates in level:
            yield t_gates, (1 - height) / 2, gates
            for eighths, syllable in _SYLLABLES.items():
                turned = equator * 1j ** (eighths / 2)
                point = (round(turned.real, 9), round(turned.imag, 9), round(height, 9))
                if point not in seen:
                    seen.add(point)
                    longer = (*gates, *syllable, "h")
                    # H exchanges x and z, and negates y.
                    following.append((complex(height, -turned.imag), turned.real, longer))
        level = following
