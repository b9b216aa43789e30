"""The circuit that turns a rank into its path through a decision diagram. It is ours.

Registers: a qubit for each bit of the path, the *difference* (see analysis/diagrams/decisions.py),
the checkpoints, and a pool for flags and carries. The rank is only read.

Invariant: before each decision, each node of its layer has a flag, of which only that on the path
is 1, and the sign of the difference gives the layer's bit. An AND with that bit splits the flag of
a node with two branches into one for each. Whatever depends on the branch is then a parity of
flags: the bits that it forces, the digits of its addend, and the flags of the next nodes.

Cost: one AND for each node with two branches, less one a layer, and one for each digit of each
difference. Each keeps an ancilla.

With fewer ancillas the decisions are cut into *segments* that share the pool. A segment erases its
carries at once. At its end it writes the number of the node reached to a *checkpoint*, and erases
its flags; the next one decodes that number. An erased segment pays for its ANDs twice, as they are
needed again when the oracle is undone. The last segment need not be erased.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from hubo_compiler.analysis.diagrams.decisions import Decision, decisions
from hubo_compiler.circuits.adder import ALL_COLUMNS, add
from hubo_compiler.circuits.parities import AffineParity, flipped, held_by, xor_into
from hubo_compiler.ir.circuit import Block, Op, Step, undo
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.diagram import DecisionDiagram, DiagramPath
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget

# Each size of the pool that is tried is this share of the one before.
_POOL_STEP = 0.95

_decisions = lru_cache(maxsize=64)(decisions)


class _Segment(NamedTuple):
    """Some decisions in a row, whose flags and carries are `kept` until the oracle is undone."""

    decisions: Sequence[Decision]
    kept: bool

    @property
    def checkpoint(self) -> int:
        """The qubits of the checkpoint from which it starts."""
        return (self.decisions[0].nodes - 1).bit_length()

    @property
    def flags(self) -> int:
        return self.decisions[0].nodes + sum(each.forks for each in self.decisions)

    @property
    def pool(self) -> int:
        carries = [each.carries for each in self.decisions]
        return self.flags + (sum(carries) if self.kept else max(carries))

    @property
    def ands(self) -> int:
        splits = sum(max(0, each.forks - 1) + each.carries for each in self.decisions)
        return self.decisions[0].nodes - 1 + splits


@dataclass(frozen=True)
class _Plan:
    """The segments, with their gate counts and the ancillas that they need beside the registers."""

    segments: list[_Segment]
    counts: Counts
    live: int
    peak: int

    @staticmethod
    def of(segments: list[_Segment]) -> _Plan:
        checkpoints = sum(each.checkpoint for each in segments)
        erased = sum(each.ands for each in segments if not each.kept)
        return _Plan(
            segments,
            Counts(ands=sum(each.ands for each in segments), unands=erased),
            checkpoints + sum(each.pool for each in segments if each.kept),
            checkpoints + max(each.pool for each in segments),
        )


def unranked(value: DiagramPath, budget: AncillaBudget) -> BitHeap:
    """The bits of the path, by the cheapest circuit within the budget or else the narrowest."""
    steps = _decisions(value.diagram)
    registers = len(value.outputs) + steps[0].columns.stop
    room = budget - registers
    plan = _Plan.of([_Segment(steps, kept=True)])
    if plan.peak > room.ancillas:
        plan = min(
            plan,
            *_narrower_plans(value.diagram),
            key=lambda each: (
                max(each.peak, room.ancillas),
                each.live if each.peak > room.ancillas else 0,
                room.price(each.counts),
            ),
        )

    def build(frame: Frame) -> BuiltBits:
        gates = Block("unranking", plan.counts, partial(_gates, value, plan.segments, frame))
        return [gates], [held_by(frame.free + at) for at in range(len(value.outputs))]

    columns = np.zeros(len(value.outputs), dtype=np.int64)
    return BitHeap(columns, 0, build, plan.counts, registers + plan.live, registers + plan.peak)


@lru_cache(maxsize=64)
def _narrower_plans(diagram: DecisionDiagram) -> list[_Plan]:
    """For ever smaller pools, the plans that keep their last segment and those that erase it."""
    steps = _decisions(diagram)
    pool, plans = _Segment(steps, kept=True).pool, []
    least = max(_Segment([each], kept=False).pool for each in steps)
    while True:
        pool = max(least, int(pool * _POOL_STEP))
        plans.append(_Plan.of(list(_erased_segments(steps, pool))))
        first, taken = len(steps), 0
        while first:
            step = steps[first - 1]
            taken += step.forks + step.carries
            if step.nodes + taken > pool:
                break
            first -= 1
        if first < len(steps):
            last = _Segment(steps[first:], kept=True)
            plans.append(_Plan.of([*_erased_segments(steps[:first], pool), last]))
        if pool == least:
            return plans


def _erased_segments(steps: Sequence[Decision], pool: int) -> Iterator[_Segment]:
    """Cut the decisions into segments that are as long as the pool allows."""
    first = forks = carries = 0
    for at, step in enumerate(steps):
        forks, carries = forks + step.forks, max(carries, step.carries)
        if steps[first].nodes + forks + carries > pool:
            yield _Segment(steps[first:at], kept=False)
            first, forks, carries = at, step.forks, step.carries
    if steps:
        yield _Segment(steps[first:], kept=False)


def _gates(value: DiagramPath, segments: list[_Segment], frame: Frame) -> Iterator[Step]:
    path = range(frame.free, frame.free + len(value.outputs))
    difference = range(path.stop, path.stop + segments[0].decisions[0].columns.stop)
    for bit, qubit in zip(value.rank, difference, strict=False):
        yield from xor_into(frame.wires[bit], qubit)
    checkpoints, free = [], difference.stop
    for segment in segments:
        checkpoints.append(range(free, free + segment.checkpoint))
        free += segment.checkpoint
    for segment, start, end in zip(segments, checkpoints, [*checkpoints[1:], ()], strict=True):
        flags = _Flags(free, segment.decisions[0].nodes, start)
        yield from flags.new_gates()
        carries = free + segment.flags
        for step in segment.decisions:
            branches = flags.split(step, path)
            yield from flags.new_gates()
            yield from _forced_bits(step, branches, path)
            yield from _addition(step, branches, difference, frame, carries, segment.kept)
            carries += step.carries * segment.kept
            if step.next_layer is not None:
                sign = held_by(difference[step.columns.stop - 1])
                yield from xor_into(flipped(sign), path[step.next_layer])
            flags.merge(step, branches)
        yield from flags.new_gates()
        for place, qubit in enumerate(end):
            yield from xor_into(_digit(flags.nodes, range(len(flags.nodes)), place), qubit)
        if not segment.kept:
            yield from undo(flags.gates)


def _addition(
    step: Decision, flags: Sequence[int], difference: range, frame: Frame, free: int, kept: bool
) -> list[Step]:
    """Add the addend of the branch whose flag is 1, with carries on the qubits from `free` on."""
    addends = [branch.addend for branch in step.branches]
    digits = [[_digit(flags, addends, place)] for place in step.columns]
    register = difference[step.columns.start : step.columns.stop]
    return add(digits, register, ALL_COLUMNS, frame.scratch, free, kept)


def _digit(flags: Sequence[int], numbers: Sequence[int], place: int) -> AffineParity:
    """The parity that is one binary digit of the number whose flag is 1."""
    return frozenset(flag for flag, n in zip(flags, numbers, strict=True) if (n >> place) & 1)


def _forced_bits(step: Decision, flags: Sequence[int], path: Sequence[int]) -> Iterator[Op]:
    for branch, flag in zip(step.branches, flags, strict=True):
        yield from (Op("cx", (flag, path[layer])) for layer in branch.forced)


class _Flags:
    """The flags of one segment, on the qubits from `free` on, and the `gates` that made them.

    `nodes` has the flag of each node of the coming decision. They start as the one-hot code of the
    number in the `checkpoint`.
    """

    def __init__(self, free: int, nodes: int, checkpoint: Sequence[int]) -> None:
        self.nodes, self.gates = [free], [Op("x", (free,))]
        self._free, self._given = free + 1, 0
        for digit in checkpoint:
            self.nodes += [
                self._fork(flag, digit) for flag in self.nodes[: nodes - len(self.nodes)]
            ]

    def new_gates(self) -> list[Op]:
        """The gates that have been added since the last call."""
        gates, self._given = self.gates[self._given :], len(self.gates)
        return gates

    def split(self, step: Decision, path: Sequence[int]) -> list[int]:
        """The flag of each branch. A node with one branch hands its own on."""
        flags = [self.nodes[branch.node] for branch in step.branches]
        forks = [at for at in range(1, len(flags)) if flags[at] == flags[at - 1]]
        if not forks:
            return flags
        *others, last = forks
        bit = path[step.layer]
        for at in others:
            flags[at] = self._fork(flags[at], bit)
        # The flags of the 1 branches add up to the bit, which gives the last of them with no AND.
        ones = [flags[at] for at, each in enumerate(step.branches) if each.value and at != last]
        self.gates += [Op("cx", (qubit, self._free)) for qubit in (bit, *ones)]
        flags[last] = self._taken_from(flags[last])
        return flags

    def merge(self, step: Decision, flags: Sequence[int]) -> None:
        """Add up the flags of the branches that lead to each of the next nodes."""
        incoming = defaultdict(list)
        for branch, flag in zip(step.branches, flags, strict=True):
            incoming[branch.target].append(flag)
        self.nodes = [incoming[node][0] for node in range(len(incoming))]
        for first, *others in incoming.values():
            self.gates += [Op("cx", (flag, first)) for flag in others]

    def _fork(self, flag: int, bit: int) -> int:
        """A new flag that takes over from `flag` where `bit` is 1."""
        self.gates.append(Op("and", (flag, bit, self._free)))
        return self._taken_from(flag)

    def _taken_from(self, flag: int) -> int:
        self.gates.append(Op("cx", (self._free, flag)))
        self._free += 1
        return self._free - 1
