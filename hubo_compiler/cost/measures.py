"""The CNOTs, depths and active volume of a circuit, each either exact or an upper bound.

A short circuit is walked gate by gate, and all its measures are exact. In a long one, each long
block that has an `Outline` is passed over: its Clifford gates are taken as declared, and its depths
are added to those of the deepest qubit so far. The rest of the circuit is still walked.

That bound is loose where parts that run side by side have been added up. Outlines estimate by how
much, and if it may be too much the circuit is walked whole after all.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from operator import add

from hubo_compiler.cost.gate_counter import GateCounter, GateCounts
from hubo_compiler.cost.logical import (
    clifford_half_blocks,
    costly_half_blocks,
    depth_bounds,
    depth_excess,
)
from hubo_compiler.cost.timeline import NO_DEPTH, Depths, Timeline
from hubo_compiler.ir.circuit import Block, Op, Repeat, Step, count
from hubo_compiler.ir.counts import Counts

# A circuit is walked whole only while that takes a fraction of a second.
MOST_STEPS = 60_000
# Where depth is part of the goal, an exact figure is worth some seconds.
LONG_WALK = 1_000_000
# A bound is loose if it may be this many times the depth. The estimate of that is rough, so this
# leaves a margin below the manual's 1.5.
_LOOSE = 1.3
# An exact figure in place of a loose bound is worth half a minute.
_LONGEST_WALK = 10_000_000
# In a longer circuit, blocks with an outline are walked while all their costly gates and CNOTs are
# within this share of that.
_WALKED_SHARE = 0.25


@dataclass(frozen=True)
class Measures:
    """The measures of one circuit. The active volume is in blocks, rounded up.

    `depth_is_bound` holds for all three depths, and `cnots_is_bound` for the active volume too.
    `gates` counts every gate by name, and is None unless the whole circuit was walked. `is_loose`
    says that a bound may be far above the true depth.
    """

    cnots: int
    toffoli_depth: int
    reaction_depth: int
    t_depth: int
    active_volume: int
    depth_is_bound: bool = False
    cnots_is_bound: bool = False
    gates: dict[str, int] | None = None
    is_loose: bool = False

    @staticmethod
    def of(walked: GateCounts) -> Measures:
        """The exact measures of a circuit that was walked whole."""
        gates, (t, toffoli, reaction), half_blocks = walked
        return Measures(gates.get("cx", 0), toffoli, reaction, t, -(-half_blocks // 2), gates=gates)

    def to_dict(self) -> dict[str, int | bool]:
        """The keys of the JSON report: each measure, and whether it is a bound."""
        depths = dict.fromkeys(("t_depth", "toffoli_depth", "reaction_depth"), self.depth_is_bound)
        totals = dict.fromkeys(("cnots", "active_volume"), self.cnots_is_bound)
        keys: dict[str, int | bool] = {}
        for name, is_bound in (depths | totals).items():
            keys |= {name: getattr(self, name), f"{name}_is_bound": is_bound}
        return keys


def measure(
    step: Step,
    qubits: int,
    measured_uncompute: bool,
    rotation_error: Fraction,
    most_steps: int = MOST_STEPS,
    long_walk: int = 0,
) -> Measures:
    """The measures of a step on `qubits` qubits, in the logical gate set.

    With `most_steps` at 0, every block that has an outline is passed over, however loose that is.
    A circuit with at most `long_walk` CNOTs and costly gates is walked whole, even if its bound is
    close.
    """
    counter = GateCounter("logical", measured_uncompute, rotation_error)
    is_short = _costly_gates(count(step)) <= most_steps
    if is_short and (walked := counter.tally(step, qubits, most_steps)):
        return Measures.of(walked)
    walk = _PartialWalk(counter, qubits, measured_uncompute, rotation_error, most_steps)
    return walk.run(step, long_walk)


def _costly_gates(counts: Counts) -> int:
    return counts.toffolis(measured_uncompute=False) + counts.t + counts.rotations


@dataclass
class _PartialWalk:
    """One walk that passes over long blocks, with the totals of those that it has passed."""

    counter: GateCounter
    qubits: int
    measured_uncompute: bool
    rotation_error: Fraction
    most_steps: int
    walked: int = 0
    # Where the last block began, if it is isolated.
    beside: Depths | None = None
    # By how much the depths may be too great.
    excess: Depths = NO_DEPTH
    cnots: int = 0
    half_blocks: int = 0
    depth_is_bound: bool = False
    cnots_is_bound: bool = False

    def run(self, step: Step, long_walk: int = 0) -> Measures:
        """The measures with bounds, or exact ones if a whole walk turns out to be worth while."""
        bound = self._bound(step)
        longest = _LONGEST_WALK if bound.is_loose and self.most_steps else long_walk
        if bound.depth_is_bound and _costly_gates(count(step)) + bound.cnots <= longest:
            walked = self.counter.tally(step, self.qubits)
            assert walked is not None
            return Measures.of(walked)
        return bound

    def _bound(self, step: Step) -> Measures:
        timeline = Timeline(self.qubits)
        walked = self.counter.walk(self._ops(step, timeline), timeline)
        self.cnots += walked.gates.get("cx", 0)
        self.half_blocks += walked.half_blocks
        (t, toffoli, reaction), volume = walked.depths, -(-self.half_blocks // 2)
        flags = self.depth_is_bound, self.cnots_is_bound
        gates = None if self.depth_is_bound else walked.gates
        pairs = zip(walked.depths, self.excess, strict=True)
        is_loose = self.depth_is_bound and any(d > _LOOSE * (d - excess) for d, excess in pairs)
        return Measures(self.cnots, toffoli, reaction, t, volume, *flags, gates, is_loose)

    def _ops(self, step: Step, timeline: Timeline) -> Iterator[Op]:
        """The operations to walk. The others are put on the timeline as the stream reaches them."""
        stack = [iter((step,))]
        while stack:
            for inner in stack[-1]:
                if isinstance(inner, Op):
                    self.beside = None
                    yield inner
                elif isinstance(inner, Repeat):
                    self._pass_repeat(inner, timeline)
                elif not self._pass_block(inner, timeline):
                    stack.append(iter(inner.expand()))
                    break
            else:
                stack.pop()

    def _pass_block(self, block: Block, timeline: Timeline) -> bool:
        """Take a block by its outline if it has one and is long, and say whether that was so."""
        beside, self.beside = self.beside if block.isolated else None, None
        if block.outline is None or block.counts is None:
            return False
        outline = block.outline()
        setting = self.measured_uncompute, self.rotation_error
        bounds = depth_bounds(outline, *setting)
        # Even a block that is walked may have had to wait too long for one that was passed.
        self.excess = Depths(*map(add, self.excess, depth_excess(outline, bounds)))
        size = _costly_gates(block.counts) + outline.cnots
        if self.walked + size <= _WALKED_SHARE * self.most_steps and not block.isolated:
            self.walked += size
            return False
        start = timeline.skip(bounds, beside)
        self.beside = start if block.isolated else None
        self.cnots += outline.cnots
        self.half_blocks += costly_half_blocks(block.counts, *setting)
        self.half_blocks += clifford_half_blocks(outline)
        self.depth_is_bound = True
        self.cnots_is_bound |= outline.is_bound
        return True

    def _pass_repeat(self, repeat: Repeat, timeline: Timeline) -> None:
        """Measure a repeated block once, and take its copies as running one after another."""
        setting = self.qubits, self.measured_uncompute, self.rotation_error, self.most_steps
        walk, times = _PartialWalk(self.counter, *setting), repeat.times
        once, self.beside = walk.run(repeat.block), None
        depths = once.t_depth, once.toffoli_depth, once.reaction_depth
        timeline.skip(Depths(*(times * depth for depth in depths)))
        self.cnots += times * walk.cnots
        self.half_blocks += times * walk.half_blocks
        self.depth_is_bound = True
        self.cnots_is_bound |= walk.cnots_is_bound
