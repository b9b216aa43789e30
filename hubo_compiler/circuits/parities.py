"""Affine parities: bits that are the XOR of some qubits, perhaps negated.

Such a bit needs no qubit of its own. It is kept as the set of its qubits, with a marker for the
constant 1, so `^` on two sets is their XOR and makes no gate. CNOTs are emitted only when the bit
is read, and they cost no T gate. For example, NOT (q0 XOR q2) is
`flipped(held_by(0) ^ held_by(2))`.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np

from hubo_compiler.ir.circuit import Macro, Op, Step, undo
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array

AffineParity = frozenset[int]
Scratch = tuple[int, int]

_CONSTANT = -1
ZERO: AffineParity = frozenset()
ONE: AffineParity = frozenset({_CONSTANT})

# Its CNOTs are typical ones, which load and unload two parities.
AND = Counts(ands=1, cnots=6)


def held_by(qubit: int) -> AffineParity:
    """The parity that is one qubit's value."""
    return frozenset((qubit,))


def xor(parities: Iterable[AffineParity]) -> AffineParity:
    total: set[int] = set()
    for parity in parities:
        total ^= parity
    return frozenset(total)


def flipped(parity: AffineParity, flip: int = 1) -> AffineParity:
    """The negation of a parity, or the parity itself if `flip` is 0."""
    return parity ^ ONE if flip else parity


def sizes_of(parities: Iterable[AffineParity]) -> Array:
    """The number of qubits in each parity, which is the number of CNOTs that read it."""
    return np.array([len(parity) - (_CONSTANT in parity) for parity in parities], dtype=np.int64)


def xor_into(parity: AffineParity, target: int) -> list[Op]:
    """The gates that XOR a parity onto `target`, which must not be one of its qubits."""
    qubits = sorted(parity - ONE)
    if len(parity) > 1:
        return [Op(_fan_in(len(qubits), _CONSTANT in parity), (*qubits, target))]
    return [Op("cx" if qubits else "x", (*qubits, target))] if parity else []


@cache
def _fan_in(inputs: int, negated: bool) -> Macro:
    body = [Op("cx", (qubit, inputs)) for qubit in range(inputs)] + [Op("x", (inputs,))] * negated
    return Macro(f"{'xnor' if negated else 'xor'}{inputs}", inputs + 1, tuple(body))


def and_into(first: AffineParity, second: AffineParity, target: int, scratch: Scratch) -> list[Op]:
    """The AND of two parities on a `target` at 0. The `scratch` qubits are 0 before and after."""
    loads, controls = [], []
    for parity, spare in zip((first, second), scratch, strict=True):
        direct = len(parity) == 1 and parity != ONE and first != second
        controls.append(min(parity) if direct else spare)
        loads += [] if direct else xor_into(parity, spare)
    return [*loads, Op("and", (*controls, target)), *loads]


def and_in_place(
    first: AffineParity, second: AffineParity, target: int, scratch: Scratch
) -> list[Op]:
    """As `and_into`, but two negated or plain qubits are used where they lie, with no CNOT."""
    one, other = first - ONE, second - ONE
    if len(one) != 1 or len(other) != 1 or one == other:
        return and_into(first, second, target, scratch)
    flips = [Op("x", (max(parity),)) for parity in (first, second) if _CONSTANT in parity]
    return [*flips, Op("and", (*one, *other, target)), *flips]


def xor_and_into(
    first: AffineParity, second: AffineParity, target: int, clean: int, scratch: Scratch
) -> list[Step]:
    """XOR the AND of two parities onto any `target`, by way of a `clean` qubit that stays clean."""
    gates = and_into(first, second, clean, scratch)
    return [*gates, Op("cx", (clean, target)), *undo(gates)]


class Multiplier:
    """Makes a run of ANDs of parities, during which the qubits of those parities do not change.

    If it `lingers`, the inputs of an AND stay on the scratch qubits, and the next AND loads only
    its difference from them. For unrelated parities that halves the CNOTs. `cleared` ends the run.
    """

    def __init__(self, scratch: Scratch, lingers: bool) -> None:
        self._scratch, self._lingers = scratch, lingers
        self._held = ZERO, ZERO

    def and_into(self, first: AffineParity, second: AffineParity, target: int) -> list[Op]:
        if not self._lingers:
            return and_into(first, second, target, self._scratch)
        return [*self._loaded(first, second), Op("and", (*self._scratch, target))]

    def xor_and_into(
        self, first: AffineParity, second: AffineParity, target: int, clean: int
    ) -> list[Step]:
        if not self._lingers:
            return xor_and_into(first, second, target, clean, self._scratch)
        *loads, product = self.and_into(first, second, clean)
        return [*loads, product, Op("cx", (clean, target)), *undo([product])]

    def cleared(self) -> list[Op]:
        return self._loaded(ZERO, ZERO)

    def _loaded(self, first: AffineParity, second: AffineParity) -> list[Op]:
        (left, right), self._held = self._held, (first, second)
        return xor_into(left ^ first, self._scratch[0]) + xor_into(right ^ second, self._scratch[1])
