"""The placement of a planned arithmetic oracle on qubits, and the circuits that it gives.

The qubits are, in order: the key, the value register, two scratch qubits, the live ancillas of the
derived values, the shared indicators, the live ancillas of the feasibility test, and the ancillas
of the objective's sum. The temporary ancillas of each part lie on those of the later ones.

The oracle runs the blocks "derived values", "decoding", "constraints" and "objective". "mark" then
applies the phase where the test's bits are 0 and the sum's sign bit is 1, and the blocks are
undone, so that every qubit but the key returns to 0. The `level` of a circuit is the threshold in
the units of the model's objective: the sum starts at minus the level, and so is negative on the
keys that beat it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, cached_property, partial
from typing import NamedTuple

from hubo_compiler.circuits.logic import flips, multi_controlled_phase
from hubo_compiler.circuits.outlines import cnots_of, outline_of
from hubo_compiler.circuits.parities import AND, flipped, held_by, xor_into
from hubo_compiler.circuits.state_preparation.equal_rotations import rotation
from hubo_compiler.ir.circuit import Block, Step, undo
from hubo_compiler.ir.cost import Cost
from hubo_compiler.ir.model import Model
from hubo_compiler.ir.oracle import Evaluation, Register
from hubo_compiler.ir.outline import Outline
from hubo_compiler.lowering.arithmetic.bit_heap import BitHeap, BuiltBits, Frame
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.derived.computation import Computation
from hubo_compiler.lowering.arithmetic.members import Decoding
from hubo_compiler.lowering.arithmetic.summation import Sum

SCRATCH = 2


class _Decoded(NamedTuple):
    """The gates that derive values and decode groups, and the frame that has every variable."""

    deriving: list[Step]
    decoding: list[Step]
    frame: Frame


@dataclass(frozen=True, eq=False)
class ArithmeticLayout:
    """One complete candidate for the oracle, with its qubits and its price.

    `derived` computes the derived values. Groups are decoded in the way that `decoding` names, and
    `decoder` computes the shared indicators of `members`. A key is feasible if all bits of `test`
    are 0: there is none, or one flag, or a counter of violations. `registers` lists the sums of the
    conditions for the report.

    A short `objective` (see `Sum.is_short`) needs no register, so the oracle's ancillas then begin
    on the value qubits. The `value` circuit must still write the sum to them, and `plan_value`
    plans that sum for a given budget.
    """

    model: Model
    cost: Cost
    derived: Computation
    decoding: Decoding
    decoder: BitHeap
    members: list[int]
    test: BitHeap
    objective: Sum
    plan_value: Callable[[AncillaBudget], Sum]
    registers: list[Register]

    @cached_property
    def ancillas(self) -> dict[str, int]:
        """The number of qubits after the value register, by role."""
        roles = self._roles()
        # The temporary ancillas of the derived values may reach past all the others.
        roles["derived values"] += max(0, SCRATCH + self.derived.heap.peak - sum(roles.values()))
        return roles

    def _roles(self) -> dict[str, int]:
        roles = {
            "scratch": SCRATCH,
            "derived values": self.derived.heap.live,
            "decoded lines": self.decoder.live,
            "constraints": self.test.live,
        }
        if not self.objective.is_short:
            return roles | {"sums": max(self.test.peak - self.test.live, self.objective.peak)}
        # One more qubit holds the AND of sign and flag, for phases other than the sign.
        peak = self.objective.as_heap().peak + (len(self.test.columns) == 1)
        roles["sums"] = max(self.test.peak - self.test.live, peak)
        # Idle value qubits serve as ancillas, but the `value` circuit needs `least` beside them.
        least = self._shared + self._narrowest.peak
        borrowed = min(len(self._value), sum(roles.values()) - least)
        for role in ("sums", "constraints"):
            taken = min(borrowed, roles[role])
            roles[role], borrowed = roles[role] - taken, borrowed - taken
        return roles

    @property
    def qubits(self) -> int:
        return self._value.stop + sum(self.ancillas.values())

    @cached_property
    def price(self) -> int:
        """The price of one call of the oracle, with an estimate for its marking phase."""
        counts = self.derived.heap.setup + self.decoder.setup
        counts += self.test.setup + self.objective.counts
        if self.cost.per_cnot:
            counts = replace(counts, cnots=cnots_of(self._compute(0)))
        # A counter's bits are joined in the marking phase, at up to two Toffolis each.
        return self.cost.round_trip(counts + AND * (2 * max(0, len(self.test.columns) - 1)))

    @property
    def _value(self) -> range:
        return range(len(self.model.key), len(self.model.key) + self.model.value_width)

    @property
    def _scratch(self) -> int:
        """The first scratch qubit of the oracle."""
        return self._value.start if self.objective.is_short else self._value.stop

    @cached_property
    def _narrowest(self) -> Sum:
        return self.plan_value(AncillaBudget(0, self.cost))

    @property
    def _shared(self) -> int:
        """The ancillas that the test and the sum both read or use, which come before their own."""
        return SCRATCH + self.derived.heap.live + self.decoder.live

    def _decode(self, scratch: int) -> _Decoded:
        wires = {bit: held_by(qubit) for qubit, bit in enumerate(self.model.key)}
        plain = len(wires) if max(wires, default=0) < len(wires) else 0
        frame = Frame(wires, (scratch, scratch + 1), scratch + SCRATCH, plain)
        deriving, parities = self.derived.heap.build(frame)
        wires.update(zip(self.derived.wires, parities, strict=True))
        frame = frame.after(self.derived.heap.live)
        decoding, parities = self.decoder.build(frame)
        wires.update(zip(self.members, parities, strict=True))
        return _Decoded(deriving, decoding, frame.after(self.decoder.live))

    @cached_property
    def _decoded(self) -> _Decoded:
        return self._decode(self._scratch)

    def _opening(self, decoded: Callable[[], _Decoded]) -> list[Block]:
        """The blocks that give every variable its parity."""
        outline = cache(lambda: outline_of(decoded().decoding))
        decode = Block("decoding", self.decoder.setup, lambda: decoded().decoding, outline)
        # Derived values overlap in no regular way, so they have no outline and are always walked.
        derive = Block("derived values", self.derived.heap.setup, lambda: decoded().deriving)
        return [derive, decode] if self.derived.heap.peak else [decode]

    @cached_property
    def _tested(self) -> BuiltBits:
        return self.test.build(self._decoded.frame)

    def _summed(self, level: int) -> BuiltBits:
        frame = self._decoded.frame.after(self.test.live)
        if self.objective.is_short:
            return self.objective.as_heap(-level).build(frame)
        return self.objective.steps(frame, self._value, -level), [*map(held_by, self._value)]

    def _compute(self, level: int) -> list[Block]:
        def summed() -> list[Step]:
            return self._summed(level)[0]

        testing = Block("constraints", self.test.setup, lambda: self._tested[0])
        summing = Block("objective", self.objective.counts, summed)
        outline = cache(lambda: self._with_overlap(outline_of(summed())))
        return [
            *self._opening(lambda: self._decoded),
            replace(testing, outline=lambda: self._test_outline, isolated=self.test.isolated),
            replace(summing, outline=outline, isolated=self.test.isolated),
        ]

    @cached_property
    def _test_outline(self) -> Outline:
        if self.test.isolated:
            # Only the heap knows which of its parts run side by side.
            return self.test.wiring(self._decoded.frame).outline
        return outline_of(self._tested[0])

    def _with_overlap(self, total: Outline) -> Outline:
        """The outline of the sum, with the overlap that it may have with the blocks before it."""
        test, derived = self._test_outline, Outline(self.derived.heap.setup.path, 0)
        if self.test.isolated:
            both = test.beside(total)
        else:
            # The sum must wait for a test whose temporary ancillas it takes over.
            both = test.before(total) if self.test.peak == self.test.live else test + total
        # Only the constructions of the fewest T gates keep to the scratch qubits.
        if self.cost.per_cnot or self.cost.prices_depth:
            derived = replace(derived, off_chain=derived.layers)
        overlap = derived.before(both).overlap - test.overlap
        return replace(total, overlap=max(total.overlap, overlap))

    def marking(self, level: int | None, angle: Fraction) -> Block:
        """The oracle, which gives the phase exp(i pi angle) to feasible keys that beat `level`."""
        compute = self._compute(level or 0)
        return Block.of("oracle", [*compute, self._mark(level or 0, angle), *undo(compute)])

    def _mark(self, level: int, angle: Fraction) -> Block:
        """The phase itself, on the states where the sign bit is 1 and the test's bits are 0."""
        short, tested = self.objective.is_short, len(self.test.columns)
        first = self._scratch + self._shared
        live = self.objective.as_heap().live if short else self.objective.live
        unused = range(first + self.test.live + live, self.qubits)
        clean = [self._scratch, self._scratch + 1, *unused[: tested + 1]]
        # A counter's bits lead its ancillas. A lone flag and a short sum's sign are copied out.
        sign = clean.pop(0) if short else self._value[-1]
        zeros = [clean.pop(0)] if tested == 1 else [*range(first, first + tested)]
        shallow = self.cost.prices_depth
        phase = Block.of("mark", multi_controlled_phase([sign, *zeros], clean, angle, shallow))

        def steps() -> list[Step]:
            ones = xor_into(flipped(self._tested[1][0]), zeros[0]) if tested == 1 else flips(zeros)
            ones += xor_into(self._summed(level)[1][-1], sign) if short else []
            return [*ones, phase, *ones]

        return Block("mark", phase.counts, steps)

    def phasing(self, angle: Fraction) -> Block:
        """The phase exp(i pi angle objective), by one rotation for each bit of the sum.

        The sum starts at minus its lower bound, so its sign bit is 0 and needs none.
        """
        assert self.model.range is not None
        level, short = self.model.range.low, self.objective.is_short
        turns = [
            rotation("rz", self._scratch if short else qubit, angle * 2**place % 2)
            for place, qubit in enumerate(self._value[:-1])
        ]

        def steps() -> Iterator[Step]:
            for bit, turn in zip(self._summed(level)[1], turns, strict=False):
                copy = xor_into(bit, self._scratch) if short else []
                yield from copy
                yield turn
                yield from copy

        compute = self._compute(level)
        phases = Block("phases", Block.of("phases", turns).counts, steps)
        return Block.of("cost layer", [*compute, phases, *undo(compute)])

    def evaluation(self, level: int | None) -> Evaluation:
        """The `value` circuit, which writes the objective less `level` and erases its ancillas."""
        available = sum(self.ancillas.values()) - self._shared
        plan = (
            self.plan_value(AncillaBudget(available, self.cost))
            if self.objective.is_short
            else self.objective
        )
        plan = replace(plan if plan.peak <= available else self._narrowest, kept=False)
        decoded = cache(partial(self._decode, self._value.stop))
        opening = self._opening(decoded)
        total = Block(
            "objective",
            plan.counts,
            lambda: plan.steps(decoded().frame, self._value, -(level or 0)),
        )
        block = Block.of("value", [*opening, total, *undo(opening)])
        return Evaluation(block, max(self._shared + plan.peak, SCRATCH + self.derived.heap.peak))
