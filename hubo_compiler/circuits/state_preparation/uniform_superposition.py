"""Uniform superpositions over small sets of strings, several sets at once.

Hadamard gates give every string of some qubits the same amplitude. If a set holds at least a
quarter of those strings, one round of exact amplitude amplification (amplification.py) removes all
others, for two arbitrary rotations. Babbush et al., "Encoding Electronic Spectra in Quantum
Circuits with Linear T Complexity", prepare one range of integers in this way.

Here sets on different qubits are amplified *jointly*, as their Cartesian product, for as long as
that keeps a quarter, so that they share the two rotations. Ranges of 7, 7 and 5 integers, for
example, hold 245 of the 512 strings of their 9 qubits. The round takes about two ANDs for each
qubit: one in the membership tests, and one in the reflection about zero.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

from hubo_compiler.circuits.logic import multi_controlled_phase
from hubo_compiler.circuits.state_preparation.amplification import (
    BASE_PRECISION,
    AmplificationPlan,
    amplification,
    plan_amplification,
    working_context,
)
from hubo_compiler.circuits.state_preparation.hamming_weight_phasing import (
    controlled_hadamards,
    hadamards,
    takes_one_rotation,
    uniform_by_phasing,
)
from hubo_compiler.circuits.state_preparation.string_sets import (
    AdjacentWeights,
    IndexRange,
    StringSet,
)
from hubo_compiler.ir.circuit import Block, Op, Step, count_all, undo
from hubo_compiler.ir.counts import Counts

# This caps the ancillas of a joint amplification, and keeps it small enough to simulate.
MAX_JOINT_QUBITS = 14


def one_round_suffices(strings: int, width: int) -> bool:
    """Whether this many strings on `width` qubits can be amplified jointly, in one round."""
    return width <= MAX_JOINT_QUBITS and 4 * strings >= (1 << width)


def joint_sets(sets: Iterable[StringSet]) -> Iterator[list[StringSet]]:
    """Divide the sets greedily, the largest first, into lists that can be amplified jointly."""
    joint: list[StringSet] = []
    strings, width = 1, 0
    for each in sorted(sets, key=lambda each: -each.size):
        strings, width = strings * each.size, width + len(each.qubits)
        if joint and not one_round_suffices(strings, width):
            yield joint
            joint, strings, width = [], each.size, len(each.qubits)
        joint.append(each)
    if joint:
        yield joint


def uniform_ancillas(joint: Sequence[StringSet]) -> int:
    """The fewest clean qubits that `uniform_superposition` needs for these sets."""
    if _needs_no_round(joint):
        return 0
    return sum(each.ancillas for each in joint) + min(2, len(joint) - 1)


def uniform_superposition(
    joint: Sequence[StringSet], clean: Sequence[int], precision: int
) -> Block:
    """The uniform superposition of one list from `joint_sets`, up to a global phase."""
    if _needs_no_round(joint):
        return uniform_by_phasing(joint, clean, precision)
    clean = clean[: 2 * sum(len(each.qubits) for each in joint)]
    shape = tuple((isinstance(each, AdjacentWeights), len(each.qubits), each[1]) for each in joint)
    counts = _joint_counts(shape, len(clean))
    return Block("even strings", counts, lambda: _joint_steps(joint, clean, precision))


def controlled_uniform(
    control: int, index: IndexRange, clean: Sequence[int], precision: int
) -> Block:
    """Take `index` from zero to its uniform superposition where `control` is 1.

    Under a control the amplification's global phase would be a relative one, so a third rotation
    takes it out. It needs as many clean qubits as `index` has.
    """
    low, odd = index.split()
    steps: list[Step] = [*controlled_hadamards(control, index.qubits)]
    if odd.size > 1:
        plan = _plan(odd.size, len(odd.qubits), precision)
        steps += _amplified([odd], clean[: len(low) + len(odd.qubits)], plan, (control,))
        steps.append(Op("rz", (control,), -plan.result))
    return Block.of("even range", steps)


@lru_cache(maxsize=4096)
def _joint_counts(shape: tuple[tuple[bool, int, int], ...], clean: int) -> Counts:
    """The gate counts of a joint amplification, which do not depend on which qubits it uses.

    `shape` gives each set's kind, its number of qubits, and its second field (`ones` or `size`).
    """
    joint, used = [], clean
    for is_weights, width, number in shape:
        joint.append(
            (AdjacentWeights if is_weights else IndexRange)(
                tuple(range(used, used + width)), number
            )
        )
        used += width
    return count_all(_joint_steps(joint, range(clean), BASE_PRECISION))


def _joint_steps(joint: Sequence[StringSet], clean: Sequence[int], precision: int) -> list[Step]:
    qubits = [qubit for each in joint for qubit in each.qubits]
    plan = _plan(math.prod(each.size for each in joint), len(qubits), precision)
    return [hadamards(qubits), *_amplified(joint, clean, plan)]


def _needs_no_round(joint: Sequence[StringSet]) -> bool:
    """A lone range of 2**m + 1 integers has a circuit with one rotation instead of two."""
    return len(joint) == 1 and takes_one_rotation(joint[0])


@lru_cache(maxsize=4096)
def _plan(strings: int, width: int, precision: int) -> AmplificationPlan:
    return plan_amplification(working_context(precision).ldexp(strings, -width), precision)


def _amplified(
    joint: Sequence[StringSet],
    clean: Sequence[int],
    plan: AmplificationPlan,
    controls: Sequence[int] = (),
) -> Iterator[Step]:
    """The amplification that follows the Hadamard gates. It marks where every set's test holds."""
    spare = iter(clean)
    tests, flags = zip(*(each.membership_test(spare) for each in joint), strict=True)
    gates, rest = [gate for test in tests for gate in test], list(spare)

    def mark(angle: Fraction) -> Block:
        phase = multi_controlled_phase([*controls, *flags], rest, angle)
        return Block.of("mark wanted", [*gates, *phase, *undo(gates)])

    qubits = [qubit for each in joint for qubit in each.qubits]
    return amplification(hadamards(qubits), mark, qubits, clean, plan, controls)
