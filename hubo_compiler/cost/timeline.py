"""The depths of a circuit, found by placing each gate as early as its qubits allow.

Each qubit has three depths: the most T gates, Toffolis and reactions on a path that ends there. A
reaction is a gate that waits for the result of a measurement: a Toffoli, a T gate, or the
correction that undoes an AND. A gate on several qubits first brings them to their greatest depths.
"""

from __future__ import annotations

from operator import add
from typing import NamedTuple

# How a gate changes the depths of its qubits. A positive number is so many T gates on one qubit.
# `JOIN` is a two-qubit Clifford gate, and `MEASURED` undoes an AND by measuring its target.
JOIN, TOFFOLI, TOFFOLI_INVERSE, MEASURED = -1, -2, -3, -4

# One of those changes, with the places of its qubits among those of an operation.
Update = tuple[int, tuple[int, ...]]


class Depths(NamedTuple):
    t: int = 0
    toffoli: int = 0
    reaction: int = 0


NO_DEPTH = Depths()


class Timeline:
    """The depths that each qubit has reached so far."""

    def __init__(self, qubits: int) -> None:
        self._reached = [(0, 0, 0)] * max(1, qubits)
        # The qubits that gates have reached since the last `skip`. All others are level.
        self._used = {0}

    @property
    def depths(self) -> Depths:
        reached = {self._reached[qubit] for qubit in self._used}
        return Depths(*map(max, zip(*reached, strict=True)))

    def skip(self, depths: Depths, start: Depths | None = None) -> Depths:
        """Pass over a block of at most these depths, as if it waited for and held every qubit.

        It gives the depths at which the block began: those so far, or an earlier `start`.
        """
        now = self.depths
        start = start or now
        t, toffoli, reaction = map(max, now, map(add, start, depths))
        self._reached, self._used = [(t, toffoli, reaction)] * len(self._reached), {0}
        return start

    def advance(self, qubits: tuple[int, ...], updates: list[Update]) -> None:
        """Place one operation on `qubits`."""
        reached = self._reached
        self._used.update(qubits)
        for update, places in updates:
            a = qubits[places[0]]
            x = reached[a]
            if update > 0:
                reached[a] = x[0] + update, x[1], x[2] + update
                continue
            b = qubits[places[1]]
            y = reached[b]
            # Nearly every gate is a CNOT, of whose qubits one is the later in all three depths.
            if x[0] <= y[0] and x[1] <= y[1] and x[2] <= y[2]:
                x = y
            elif x[0] < y[0] or x[1] < y[1] or x[2] < y[2]:
                x = max(x[0], y[0]), max(x[1], y[1]), max(x[2], y[2])
            if update != JOIN:
                x = self._onto(qubits[places[2]], x, update)
            reached[a] = reached[b] = x

    def _onto(
        self, target: int, controls: tuple[int, int, int], update: int
    ) -> tuple[int, int, int]:
        """Place a gate of three qubits on its target, and give the new depths of its controls."""
        t, toffoli, reaction = self._reached[target]
        if update == MEASURED:
            self._reached[target] = t, toffoli, reaction + 1
            return max(controls[0], t), max(controls[1], toffoli), max(controls[2], reaction + 1)
        # An AND begins with a T gate on its target alone, and its inverse ends with one.
        t = max(controls[0], t + (update == TOFFOLI)) + 1
        toffoli, reaction = max(controls[1], toffoli) + 1, max(controls[2], reaction) + 1
        self._reached[target] = t + (update == TOFFOLI_INVERSE), toffoli, reaction
        return t, toffoli, reaction
