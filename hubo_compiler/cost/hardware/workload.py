"""The logical qubits and operations of a search, which are the input of a hardware estimate."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from hubo_compiler.cost.hardware.target import Synthesis
from hubo_compiler.ir.counts import Counts

CLASSICAL_RATE = 1e9


class Volume(NamedTuple):
    """The active volume of a circuit, in blocks, and its reaction depth."""

    blocks: int
    reaction_depth: int


class Volumes(NamedTuple):
    """The volumes of an iteration and of the start state, with the T gates taken for a rotation."""

    iteration: Volume
    prepare: Volume
    t_per_rotation: int

    def of(self, iterations: int, rounds: int) -> Volume:
        pairs = zip(self.iteration, self.prepare, strict=True)
        return Volume(*(each * iterations + start * rounds for each, start in pairs))


@dataclass(frozen=True)
class Workload:
    """The logical counts of a whole search.

    The search runs `iterations` Grover iterations in all, spread over `rounds` circuits of at most
    `longest` iterations each. Each round begins with `prepare`. It is compared with a classical
    search that tries `space` keys at `classical_rate` keys a second. Those are all the keys, or
    with `is_sampled`, samples of the start state. `volumes` measures the circuits, which takes
    time, so only a target that needs them calls it.
    """

    qubits: int
    iteration: Counts
    measured_uncompute: bool
    iterations: int
    longest: int
    rounds: int
    space: int | None = None
    classical_rate: float = CLASSICAL_RATE
    prepare: Counts = field(default_factory=Counts)
    volumes: Callable[[], Volumes] | None = None
    is_sampled: bool = False

    @property
    def longest_circuit(self) -> Operations:
        return self._operations(self.longest, 1)

    @property
    def whole_search(self) -> Operations:
        return self._operations(self.iterations, self.rounds)

    def _operations(self, iterations: int, rounds: int) -> Operations:
        counts = self.iteration * iterations + self.prepare * rounds
        return Operations(
            counts.toffolis(self.measured_uncompute),
            counts.t,
            counts.rotations,
            min(counts.rotation_layers, counts.rotations) or counts.rotations,
            # Reading out the key, all at once, is one more measurement a round.
            (counts.unands if self.measured_uncompute else 0) + rounds,
        )


class Operations(NamedTuple):
    """The operations that take time under lattice surgery, where Clifford gates are free."""

    toffolis: int
    t: int
    rotations: int
    rotation_layers: int
    measurements: int

    def error_share(self, budget: float) -> float:
        """The budget of each source of error present: the code, magic states and synthesis."""
        magic = self.toffolis or self.t or self.rotations
        return budget / (1 + bool(magic) + bool(self.rotations))

    def t_per_rotation(self, synthesis: Synthesis, budget: float) -> int:
        if not self.rotations:
            return 0
        return synthesis.t_gates(math.log(self.error_share(budget)) - math.log(self.rotations))

    def t_gates(self, t_per_rotation: int) -> int:
        """T gates outside Toffolis."""
        return self.t + t_per_rotation * self.rotations

    def steps(self, t_per_rotation: int, toffoli_steps: int) -> int:
        """The logical time steps that the operations take, one after another."""
        singles = self.measurements + self.rotations + self.t
        return singles + toffoli_steps * self.toffolis + t_per_rotation * self.rotation_layers
