"""The layout of a search on a machine that runs gates side by side.

The model follows Litinski and Nickerson, "Active volume: An architecture for efficient
fault-tolerant quantum computers with limited non-local connections". Half of the modules are
memory, and each holds one logical qubit. The other half are workspace, and each runs one block in
a logical cycle of d code cycles. A circuit takes as long as its blocks need, or as long as its
chain of reactions if that is longer.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction

from hubo_compiler.circuits.synthesis import t_per_rotation
from hubo_compiler.cost.hardware.target import Code, too_large
from hubo_compiler.cost.hardware.workload import Volume, Volumes, Workload
from hubo_compiler.cost.logical import costly_half_blocks
from hubo_compiler.ir.counts import Counts


@dataclass(frozen=True)
class ModuleLayout:
    """A machine of `workspace` modules that run blocks, and as many that are memory."""

    code: Code
    distance: int
    workspace: int

    @property
    def qubits(self) -> int:
        return 2 * self.workspace * self.code.tile_qubits(self.distance)

    @property
    def cycle(self) -> Fraction:
        """The time of a logical cycle."""
        return self.distance * self.code.cycle_time

    def is_reaction_limited(self, volume: Volume) -> bool:
        return self.seconds(volume, 0) == volume.reaction_depth * self.code.reaction_time > 0

    def seconds(self, volume: Volume, rounds: int) -> Fraction:
        """The time of some rounds. Each takes one more cycle, to read its key."""
        working = Fraction(volume.blocks, self.workspace) * self.cycle
        return max(working, volume.reaction_depth * self.code.reaction_time) + rounds * self.cycle

    def log_error(self, volume: Volume, qubits: int) -> float:
        """A circuit can fail in each of its blocks, and in each cycle of each qubit in memory."""
        exposed = volume.blocks + math.ceil(qubits * self.seconds(volume, 1) / self.cycle)
        return math.log(exposed) + _blockwise(self.code).log_step_error(self.distance)


def lay_out_modules(
    code: Code, work: Workload, volumes: Volumes, budget: float, limit: int | None
) -> ModuleLayout:
    """The layout with the least code distance at which the longest circuit meets `budget`.

    With no `limit` it is the smallest machine whose memory holds the qubits. Within a limit on the
    physical qubits, modules are added for as long as they save time.
    """
    circuit = volumes.of(work.longest, 1)
    log_share = math.log(work.longest_circuit.error_share(budget))
    distance = _blockwise(code).least_distance(log_share - math.log(circuit.blocks + work.qubits))
    while True:
        layout = smallest = ModuleLayout(code, distance, work.qubits)
        if limit is not None:
            room = limit // (2 * code.tile_qubits(distance))
            useful = _most_useful(smallest, volumes.of(work.iterations, work.rounds), work.rounds)
            layout = replace(smallest, workspace=max(work.qubits, min(room, useful)))
        if layout.log_error(circuit, work.qubits) <= log_share:
            break
        distance += 2
    code.check_distance(distance)
    if limit is not None and layout.qubits > limit:
        raise too_large(layout.qubits, limit)
    return layout


def serial_volumes(work: Workload, budget: float) -> Volumes:
    """The volumes of circuits that are known only by their costly gates, taken as one chain."""
    error = Fraction(budget) / 3 / max(1, work.longest_circuit.rotations)
    each = t_per_rotation(error)

    def volume(counts: Counts) -> Volume:
        half_blocks = costly_half_blocks(counts, work.measured_uncompute, error)
        layers = min(counts.rotation_layers, counts.rotations) or counts.rotations
        return Volume(-(-half_blocks // 2), counts.toffolis(False) + counts.t + each * layers)

    return Volumes(volume(work.iteration), volume(work.prepare), each)


def _most_useful(layout: ModuleLayout, search: Volume, rounds: int) -> int:
    """The workspace beyond which a search waits for reactions, or takes one cycle a round."""
    waiting = search.reaction_depth * layout.code.reaction_time
    return math.ceil(search.blocks / max(waiting / layout.cycle, Fraction(rounds)))


def _blockwise(code: Code) -> Code:
    """The code with steps of one logical cycle, since a block does not wait for a reaction."""
    return replace(code, reaction_time=Fraction(0))
