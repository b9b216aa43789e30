"""Plans that add bit heaps into a register, all at once or in batches under a qubit limit.

A heap's *setup* is the gates that compute its bits. Its *live* ancillas stay in use until the setup
is undone, and its *peak* also counts the temporary ones. `plan_sum` chooses a plan from such counts
alone, and the resulting `Sum` makes its gates only when asked.

With enough ancillas, all heaps are set up and all their bits go through one multi-operand adder
(`circuits/adder.py`). That takes about one AND and one live ancilla for each bit, and the ANDs are
undone only when the oracle undoes the whole sum.

With fewer, the heaps are grouped into chunks (`chunks.py`). A chunk is set up, its bits are added
in batches whose carries are erased at once, and its setup is undone. Between chunks only the
register holds anything, so all chunks use the same ancillas. Undoing such a sum has to compute
those ANDs again, which doubles their price, and each batch also pays for a carry through the whole
register. Where CNOTs have a price, each plan is also tried with `circuits/in_place_adder.py`.

Registers, from the frame's first free qubit on: the fraction bits, the live ancillas of a chunk,
and the carries of a batch. The caller gives the register itself, at 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from hubo_compiler.circuits.adder import ALL_COLUMNS, FULL_ADDER, add_as_parities
from hubo_compiler.circuits.logic import flips
from hubo_compiler.circuits.outlines import cnots_of
from hubo_compiler.circuits.parities import held_by
from hubo_compiler.ir.circuit import Step
from hubo_compiler.ir.cost import Cost
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import exact
from hubo_compiler.lowering.arithmetic.bit_heap import (
    BitHeap,
    BuiltBits,
    Frame,
    largest_sum,
    merged,
    scaled,
)
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.chunks import Chunk, batched
from hubo_compiler.lowering.arithmetic.signed_digits import digit_counts
from hubo_compiler.lowering.arithmetic.wiring import PLAIN_FRAME

# A sum of at most this many bits is kept as parities, without a register.
SHORT_SUM = 48
# The shares of the budget that the setup of a chunk may take. Each is tried.
_SETUP_SHARES = (0.0, 0.25, 0.5)


@dataclass(frozen=True, eq=False)
class Sum:
    """A plan that adds `constant` and the heaps of `chunks` into a register, modulo `2**width`.

    The addends count in units of `2**-fraction_bits`, and their total is a whole number; the bits
    below the register are ancillas. Bit k of `occupied` says that column k may start at 1, which
    can cost a carry. If `kept`, the ancillas of the last batch and its chunk stay live until the
    sum is undone, which spares computing them twice. Otherwise all return to 0.
    """

    width: int
    fraction_bits: int
    constant: int
    occupied: int
    chunks: tuple[Chunk, ...]
    kept: bool = True

    @cached_property
    def counts(self) -> Counts:
        """The gates of `steps`, in which all but a kept last batch is run and then undone."""
        *earlier, last = self.chunks
        carries = sum(int(chunk.carries.sum()) for chunk in self.chunks) - int(last.carries[-1])
        aside = sum(int(c.aside.sum()) for c in self.chunks if c.lanes) - int(last.aside[-1])
        adders = FULL_ADDER * carries + Counts(ands_aside=aside)
        erased = sum((chunk.heap.setup for chunk in earlier), adders)
        once = erased + last.last_batch
        return once + (erased if self.kept else once).inverse()

    @property
    def live(self) -> int:
        """The ancillas that stay in use after the sum, not counting the register."""
        last = self.chunks[-1]
        return self.fraction_bits + last.heap.live + int(last.ancillas[-1]) if self.kept else 0

    @property
    def peak(self) -> int:
        """The most ancillas in use at once, not counting the register."""
        peaks = (max(c.heap.peak, c.heap.live + int(c.ancillas.max())) for c in self.chunks)
        return self.fraction_bits + max(peaks)

    @property
    def is_isolated(self) -> bool:
        """Whether the sum can run beside others, as an isolated heap can."""
        heap = self.chunks[0].heap
        if not (self.chunks[0].in_place and self.kept and heap.is_isolated) or self.in_batches:
            return False
        # The top column's bits meet on one qubit, where a late one could hold up a shared one.
        top = np.count_nonzero(heap.columns == self.fraction_bits + self.width - 1)
        return bool(top <= 1 or not heap.setup.ands)

    @property
    def in_batches(self) -> bool:
        """Whether the sum takes more than one batch in all."""
        return len(self.chunks) > 1 or len(self.chunks[0].carries) > 1

    def steps(self, frame: Frame, register: Sequence[int], offset: int = 0) -> list[Step]:
        """The gates that write the sum plus `offset` into `register`, which must be at 0.

        An offset other than 0 needs a plan made with `any_offset`.
        """
        qubits = [*range(frame.free, frame.free + self.fraction_bits), *register]
        start = self.constant + (offset << self.fraction_bits)
        steps: list[Step] = [*flips(q for place, q in enumerate(qubits) if (start >> place) & 1)]
        inner = frame.after(self.fraction_bits)
        if self.in_batches:  # Batches wait for each other, however early their bits are ready.
            inner = inner._replace(slack=None)
        return steps + [
            chunk.block(inner, qubits, self.occupied, self.kept and chunk is self.chunks[-1])
            for chunk in self.chunks
        ]

    def priced_counts(self, cost: Cost) -> Counts:
        """The counts, with the CNOTs that compute the sum and read it once if `cost` prices any."""
        if not cost.per_cnot:
            return self.counts
        return replace(self.counts, cnots=self._cnots)

    @cached_property
    def _cnots(self) -> int:
        if self.is_short:
            outline, sizes, _ = self.as_heap().wiring(PLAIN_FRAME)
            return outline.cnots + int(sizes.sum())
        return cnots_of(self.steps(PLAIN_FRAME, range(self.width))) + self.width

    @property
    def is_short(self) -> bool:
        """Whether the sum is one small batch, whose result can stay parities, with no register."""
        first = self.chunks[0]
        whole = self.kept and not self.in_batches and not (first.in_place or first.lanes)
        return whole and len(first.heap.columns) <= SHORT_SUM

    def as_heap(self, offset: int = 0) -> BitHeap:
        """The result as a heap with one bit in each column, for use in a further construction.

        Unless the sum is short, the heap's first live ancillas are the register.
        """
        if self.is_short:
            return self._as_parities(offset)
        # A batched sum is short of ancillas, so it frees them all for the construction after it.
        plan = replace(self, kept=self.kept and not self.in_batches)

        def build(frame: Frame) -> BuiltBits:
            register = range(frame.free, frame.free + self.width)
            return plan.steps(frame.after(self.width), register, offset), [*map(held_by, register)]

        live, peak = self.width + plan.live, self.width + plan.peak
        columns = np.arange(self.width)
        return BitHeap(columns, 0, build, plan.counts, live, peak, isolated=plan.is_isolated)

    def _as_parities(self, offset: int) -> BitHeap:
        """A short sum as a heap whose bits are XORs of the addends and the carries."""
        heap = self.chunks[0].heap

        def build(frame: Frame) -> BuiltBits:
            steps, parities = heap.build(frame)
            bits = list(zip(heap.columns.tolist(), parities, strict=True))
            places = range(self.fraction_bits + self.width)
            columns = [[parity for column, parity in bits if column == place] for place in places]
            start, free = self.constant + (offset << self.fraction_bits), frame.free + heap.live
            adders, sums = add_as_parities(columns, start, self.occupied, frame.scratch, free)
            return steps + adders, sums[self.fraction_bits :]

        # The fraction bits are parities too, so they take no qubits here.
        live, peak = self.live - self.fraction_bits, self.peak - self.fraction_bits
        return BitHeap(np.arange(self.width), 0, build, self.counts, live, peak)


def plan_sum(
    heaps: Sequence[BitHeap],
    constant: int,
    width: int,
    budget: AncillaBudget,
    fraction_bits: int = 0,
    any_offset: bool = False,
) -> Sum:
    """The cheapest plan that adds `constant` and `heaps` within the budget, or else the narrowest.

    The register has `width` bits, and the narrowest plan is the one with the fewest ancillas. With
    `any_offset`, the plan's counts stay right for every `offset` that is later given to its steps.
    """
    whole, columns = merged(heaps), width + fraction_bits
    constant += whole.constant
    occupied = ALL_COLUMNS if any_offset else constant
    plans = []
    # Adding in place saves only CNOTs, and takes more ancillas.
    for in_place in (False, True) if budget.cost.per_cnot else (False,):
        chunk = Chunk.whole(whole, columns, occupied, in_place)
        at_once = Sum(width, fraction_bits, constant, occupied, (chunk,))
        plans.append(at_once)
        if at_once.peak > budget.ancillas and heaps:
            # After the first batch, any qubit of the register may be 1.
            plans += [
                Sum(width, fraction_bits, constant, ALL_COLUMNS, chunks)
                for chunks in _chunkings(heaps, columns, budget - fraction_bits, in_place)
            ]
    return cheapest(plans, budget)


def _chunkings(
    heaps: Sequence[BitHeap], columns: int, budget: AncillaBudget, in_place: bool
) -> Iterator[tuple[Chunk, ...]]:
    """Yield ways to add the heaps chunk by chunk."""
    ancillas = budget.ancillas
    # Different shares often give the same runs, and each is planned only once.
    chunk_of = cache(lambda run: batched(merged(run), columns, ancillas, in_place))
    for runs in dict.fromkeys(_runs(heaps, columns, ancillas, share) for share in _SETUP_SHARES):
        chunks = [*map(chunk_of, runs)]
        # Only the last batch is spared being undone at once, so the dearest goes there.
        last = max(chunks, key=lambda chunk: budget.cost.price(chunk.last_batch))
        yield (*(chunk for chunk in chunks if chunk is not last), last)


def cheapest(plans: Iterable[Sum], budget: AncillaBudget) -> Sum:
    """The cheapest plan that fits, or else the narrowest. Of equal prices the narrower wins."""
    plans = list(plans)
    if budget.cost.per_cnot:
        # Counting CNOTs is slow, so it is spared for plans that are too wide to win.
        widest = max(budget.ancillas, min(plan.peak for plan in plans))
        plans = [plan for plan in plans if plan.peak <= widest]

    def rank(plan: Sum) -> tuple[int, ...]:
        return *budget.rank(plan.peak, plan.priced_counts(budget.cost)), plan.peak

    return min(plans, key=rank) if len(plans) > 1 else plans[0]


def _runs(
    heaps: Sequence[BitHeap], columns: int, ancillas: int, share: float
) -> tuple[tuple[BitHeap, ...], ...]:
    """Group neighbouring heaps into chunks, as each batch pays for a carry through the register.

    A heap joins the chunk before it if all their bits fit in one batch, or if their live ancillas
    take at most `share` of the spare ones. Those are what is left of `ancillas` once one for each
    of the `columns` is set aside for that carry.
    """
    runs: list[list[BitHeap]] = [[]]
    live = bits = 0
    for heap in heaps:
        setup, spare = live + heap.live, ancillas - columns
        together = setup + bits + len(heap.columns) <= spare or setup <= share * spare
        if runs[-1] and not (together and live + heap.peak <= ancillas):
            runs.append([])
            live = bits = 0
        runs[-1].append(heap)
        live, bits = live + heap.live, bits + len(heap.columns)
    return tuple(map(tuple, runs))


def multiplied(heaps: Sequence[BitHeap], weight: int, budget: AncillaBudget) -> list[BitHeap]:
    """Heaps for `weight` times the sum of `heaps`, which is computed first if that is cheaper."""
    digits = int(digit_counts(exact([weight]))[0])
    if digits > 1 and not budget.wants_trees:
        whole = merged(heaps)
        width = largest_sum(whole.columns).bit_length()
        if width and pays_to_sum_first(len(whole.columns), width, digits, budget):
            # The constant is left out of the register, which then holds only the sum of the bits.
            total = plan_sum(heaps, -whole.constant, width, budget - width).as_heap()
            if total.peak <= budget.ancillas:
                return [scaled(replace(total, constant=whole.constant), weight)]
    return [scaled(heap, weight) for heap in heaps]


def pays_to_sum_first(bits: Any, width: Any, digits: Any, budget: AncillaBudget) -> Any:
    """Whether `bits` bits that share a weight of `digits` signed digits are best summed first.

    Their sum has `width` bits and about as many extra carries. Arrays give an answer for each case.
    """
    summed_first = budget.per_bit * (bits + digits * width) + budget.per_and * width
    return summed_first < budget.per_bit * digits * bits
