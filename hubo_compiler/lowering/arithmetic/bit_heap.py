"""Bit heaps: the common result of all arithmetic constructions, and the ways to combine them.

A bit heap is a sum that has not been carried out: a constant, and bits that each sit in a column
of weight 2^k (Brunie et al., "Arithmetic core generation using bit heaps"). Heaps are joined and
scaled without any gate, and `summation.py` adds up the result once, at about one AND for each bit.

A weight is written in signed digits (`signed_digits.py`). For example, 7x is 8x - x, which is
8x + (NOT x) - 1: the heap with x in column 3, NOT x in column 0 and the constant -1.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from operator import add
from typing import NamedTuple, cast

import numpy as np

from hubo_compiler.circuits.outlines import outline_of
from hubo_compiler.circuits.parities import AffineParity, Scratch, flipped, sizes_of
from hubo_compiler.ir.circuit import Block, Step
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array, exact
from hubo_compiler.ir.outline import NOTHING, ONE_WAIT, Outline
from hubo_compiler.ir.polynomial import is_negated, variable_of
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.signed_digits import signed_digits


class Frame(NamedTuple):
    """The surroundings in which a construction makes its gates.

    `wires` gives the parity that holds each variable, `scratch` is the pair of qubits on which an
    AND loads its inputs, and every qubit from `free` on is at 0 and may be taken. The variables
    below `plain` are known to have a qubit each, which spares looking them up to count CNOTs.
    `slack` is that of the bits which a heap hands on (see `Wiring`), until an adder has used it.
    """

    wires: Mapping[int, AffineParity]
    scratch: Scratch
    free: int
    plain: int = 0
    slack: Array | None = None

    def after(self, qubits: int) -> Frame:
        """The frame in which the next `qubits` ancillas are taken."""
        return self._replace(free=self.free + qubits)

    def with_wires(self, wires: Iterable[tuple[int, AffineParity]]) -> Frame:
        """The frame that also knows these variables."""
        return self._replace(wires=ChainMap(dict(wires), self.wires))  # type: ignore[arg-type]

    def literal(self, literal: int) -> AffineParity:
        return flipped(self.wires[variable_of(literal)], is_negated(literal))


# The gates that compute some bits, and the parity that then holds each.
BuiltBits = tuple[list[Step], list[AffineParity]]


class Wiring(NamedTuple):
    """The outline of the gates that compute some bits, and the qubits in each bit's parity.

    The `slack` of a bit is the number of ANDs by which it is ready before the outline's path ends.
    It is given only if the gates leave the scratch qubits free, so that an adder can begin early.
    """

    outline: Outline
    sizes: Array
    slack: Array | None = None

    @staticmethod
    def of(built: BuiltBits) -> Wiring:
        return Wiring(outline_of(built[0]), sizes_of(built[1]))


Shortcut = Callable[[Frame], Wiring | None]


@dataclass(frozen=True, eq=False)
class BitHeap:
    """A plan for the number `constant` plus the sum over i of `2**columns[i] * bit[i]`.

    `build` returns the gates that compute the bits, and the parity of each bit in the order of
    `columns`. `setup` counts those gates. They leave the first `live` free qubits of the frame in
    use, and whoever runs them must undo them. If they need more ancillas on the way, `temporary`
    is the most that are in use at once, the live ones included.

    A heap that can be long also has a `shortcut`, which finds its `wiring` from arrays and makes
    few gates or none. It gives None for a frame in which it cannot.

    An `isolated` setup never makes a shared qubit wait for one of its ANDs (see `shallow/`).
    """

    columns: Array
    constant: int
    build: Callable[[Frame], BuiltBits]
    setup: Counts = field(default_factory=Counts)
    live: int = 0
    temporary: int = 0
    shortcut: Shortcut | None = None
    isolated: bool = False

    @property
    def is_isolated(self) -> bool:
        return self.isolated or not self.setup.ands

    def wiring(self, frame: Frame) -> Wiring:
        """The wiring in this frame. The last is kept, as rival plans share their heaps."""
        if self._wired.get("wires") is not frame.wires:
            wiring = (self.shortcut and self.shortcut(frame)) or Wiring.of(self.build(frame))
            self._wired.update(wires=frame.wires, wiring=wiring)
        return cast("Wiring", self._wired["wiring"])

    @cached_property
    def _wired(self) -> dict[str, object]:
        return {}

    @property
    def peak(self) -> int:
        return max(self.live, self.temporary)


def price_of(heaps: Sequence[BitHeap], budget: AncillaBudget) -> int:
    """An estimate of what some heaps add to the price of a sum: their setup, and an adder a bit."""
    return budget.price(_setup(heaps)) + budget.per_bit * sum(len(heap.columns) for heap in heaps)


def _setup(heaps: Sequence[BitHeap]) -> Counts:
    """The setups added field by field, which is faster than making a `Counts` for each step."""
    total = Counts(*map(sum, zip(*(vars(heap.setup).values() for heap in heaps), strict=True)))
    if not any(heap.isolated for heap in heaps):
        return total
    ands = unands = 0
    for heap in reversed(heaps):
        own, join = heap.setup, max if heap.is_isolated else add
        ands = join(ands, own.ands - own.ands_aside)
        unands = join(unands, own.unands - own.unands_aside)
    return replace(total, ands_aside=total.ands - ands, unands_aside=total.unands - unands)


def _joined(heaps: Sequence[BitHeap], outlines: Sequence[Outline]) -> Outline:
    """The outline of several setups. An isolated one runs beside all those that follow it."""
    total = NOTHING
    for heap, own in zip(reversed(heaps), reversed(outlines), strict=True):
        total = own.beside(total) if heap.is_isolated else own.before(total)
    # The first measurement that undoes each setup may run early. An AND with its measurement is
    # one layer, so that is half of one.
    early = sum(not heap.is_isolated for heap in heaps) // 2
    total = replace(total, overlap=total.overlap + early)
    return with_fewest_waits(total, heaps)


def with_fewest_waits(outline: Outline, heaps: Sequence[BitHeap]) -> Outline:
    """The outline of some setups, which has just one wait if none of them frees an ancilla."""
    is_fresh = all(not heap.setup.unands and heap.temporary <= heap.live for heap in heaps)
    return replace(outline, waits=min(outline.most_waits, ONE_WAIT)) if is_fresh else outline


def _joined_slack(heaps: Sequence[BitHeap], wirings: Sequence[Wiring], end: int) -> Array | None:
    """The slack of all bits, in setups that `end` after so many ANDs.

    It is known if one heap has some, and no other can hold up the scratch qubits.
    """
    if all(own.slack is None for own in wirings):
        return None
    holding = [own for heap, own in zip(heaps, wirings, strict=True) if not heap.is_isolated]
    if len(holding) > 1 or any(own.slack is None for own in holding):
        return None
    slacks = [
        np.zeros_like(sizes) if slack is None else slack + end - outline.path.ands
        for outline, sizes, slack in wirings
    ]
    return np.concatenate(slacks)


def unit_heap(
    bits: int, build: Callable[[Frame], BuiltBits], ands: int = 0, shortcut: Shortcut | None = None
) -> BitHeap:
    """A heap of `bits` bits of weight 1, whose setup is `ands` ANDs that each keep an ancilla."""
    return BitHeap(np.zeros(bits, dtype=np.int64), 0, build, Counts(ands=ands), ands, 0, shortcut)


def merged(heaps: Sequence[BitHeap]) -> BitHeap:
    """The sum of several heaps. Each is built on the qubits after the live ones of those before."""
    if len(heaps) == 1:
        return heaps[0]

    def placed(frame: Frame) -> Iterator[tuple[BitHeap, Frame]]:
        for heap in heaps:
            yield heap, frame
            frame = frame.after(heap.live)
            if frame.slack is not None and not heap.is_isolated:
                frame = frame._replace(slack=None)

    def build(frame: Frame) -> BuiltBits:
        built = [heap.build(own) for heap, own in placed(frame)]
        setups = [steps for steps, _ in built]
        block = Block(
            "heaps",
            None,
            lambda: chain(*setups),
            lambda: _joined(heaps, [*map(outline_of, setups)]),
        )
        return [block] * any(setups), [parity for _, parities in built for parity in parities]

    def shortcut(frame: Frame) -> Wiring:
        wirings = [heap.wiring(own) for heap, own in placed(frame)]
        sizes = np.concatenate([np.zeros(0, dtype=np.int64), *(each.sizes for each in wirings)])
        outline = _joined(heaps, [each.outline for each in wirings])
        return Wiring(outline, sizes, _joined_slack(heaps, wirings, outline.path.ands))

    live = peak = 0
    for heap in heaps:
        live, peak = live + heap.live, max(peak, live + heap.peak)
    columns = np.concatenate([np.zeros(0, dtype=np.int64), *(each.columns for each in heaps)])
    constant = sum(heap.constant for heap in heaps)
    isolated = all(heap.is_isolated for heap in heaps) and any(heap.isolated for heap in heaps)
    return BitHeap(columns, constant, build, _setup(heaps), live, peak, shortcut, isolated)


def composed(first: BitHeap, wires: Sequence[int], second: BitHeap) -> BitHeap:
    """The heap `second`, computed from the bits of `first`, which it reads as variables `wires`."""

    def begun(frame: Frame) -> tuple[list[Step], Frame]:
        steps, parities = first.build(frame)
        return steps, frame.with_wires(zip(wires, parities, strict=True)).after(first.live)

    def build(frame: Frame) -> BuiltBits:
        steps, later = begun(frame)
        more, outputs = second.build(later)
        return steps + more, outputs

    def shortcut(frame: Frame) -> Wiring:
        steps, later = begun(frame)
        outline, sizes, _ = second.wiring(later)
        return Wiring(outline_of(steps) + outline, sizes)

    peak = max(first.peak, first.live + second.peak)
    setup, live = first.setup + second.setup, first.live + second.live
    isolated = first.isolated and second.is_isolated
    return BitHeap(second.columns, second.constant, build, setup, live, peak, shortcut, isolated)


def weighted(heap: BitHeap, weights: Array) -> BitHeap:
    """The heap in which bit i is multiplied by `weights[i]`, by one copy for each signed digit.

    The constant of `heap` is dropped.
    """
    places, picked, flips = signed_digits(weights)
    columns = heap.columns[picked] + places

    def build(frame: Frame) -> BuiltBits:
        steps, parities = heap.build(frame)
        pairs = zip(picked.tolist(), flips.tolist(), strict=True)
        return steps, [flipped(parities[pick], flip) for pick, flip in pairs]

    def shortcut(frame: Frame) -> Wiring:
        outline, sizes, slack = heap.wiring(frame)
        return Wiring(outline, sizes[picked], None if slack is None else slack[picked])

    # A negative digit adds the flipped bit, since -b = (1 - b) - 1.
    constant = -largest_sum(columns[flips])
    return replace(heap, columns=columns, constant=constant, build=build, shortcut=shortcut)


def scaled(heap: BitHeap, weight: int) -> BitHeap:
    """The whole heap, with its constant, times an integer."""
    if weight > 0 and weight.bit_count() == 1:
        columns = heap.columns + (weight.bit_length() - 1)
        return replace(heap, columns=columns, constant=heap.constant * weight)
    result = weighted(heap, np.repeat(exact([weight]), len(heap.columns)))
    return replace(result, constant=result.constant + heap.constant * weight)


def largest_sum(columns: Array) -> int:
    """The sum of bits in these columns when all of them are 1."""
    return sum(height << column for column, height in enumerate(np.bincount(columns).tolist()))


def binary_columns(lows: Array, lengths: Array) -> Array:
    """The columns of binary numbers in turn. Number i has `lengths[i]` bits from `lows[i]`."""
    return np.arange(lengths.sum()) + np.repeat(lows - lengths.cumsum() + lengths, lengths)
