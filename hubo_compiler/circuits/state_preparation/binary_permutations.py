"""A uniform superposition of the permutations of 0 to n - 1, each entry a binary number.

The registers are n *slots*, one for each entry. In a permutation the lowest bits of the slots can
be any string with n // 2 ones. The higher bits of its even entries are again a permutation, and so
are those of its odd entries. For example, (2, 1, 3, 0) has the lowest bits 0110, its even entries
give (1, 0), and its odd entries give (0, 1). For n = 4 there are 6 * 2 * 2 = 24 such triples.

So the two smaller permutations are made first, by recursion, in the higher bits of fixed slots. The
lowest bits start in a Dicke state, which the caller prepares. A *merge* then carries the first
permutation to the slots whose lowest bit is 0, and the second to those where it is 1. It leaves the
lowest bits as they were, so different triples give different permutations.

A merge is a butterfly network of controlled swaps, which the lowest bits steer. One level takes the
slots in neighbouring pairs. The first of each pair belongs to the *upper* half and the second to
the *lower*, so the halves interleave. Each pair has a *switch*, and of the pairs that hold a single
1, one sends it to the upper half, the next to the lower, and so on. The invariant is that of k
ones the lower half gets exactly k // 2, whatever the string. So each half is a smaller case of the
same problem, and in the end the ones stand in slots that are known in advance. Undoing the
switches, this time with the higher bits in tow, carries those bits from the known slots to the
ones.

All merges together take about n log(n)**3 ANDs and about n clean qubits. The construction is ours.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import NamedTuple

from hubo_compiler.circuits.logic import flips
from hubo_compiler.circuits.outlines import outline_of
from hubo_compiler.circuits.state_preparation.string_sets import index_width
from hubo_compiler.ir.circuit import Block, Op, Step, undo
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.outline import Outline

# The qubits of each number, least significant first.
_Slots = Sequence[Sequence[int]]


class Merge(NamedTuple):
    """One merge: `block` expects a uniform superposition of `ones` ones on the qubits `low_bits`.

    That superposition is the Dicke state, which the caller prepares before it runs `block`. The
    block needs `ancillas` clean qubits, and returns them to 0.
    """

    low_bits: tuple[int, ...]
    ones: int
    block: Block
    ancillas: int


class _NetworkSize(NamedTuple):
    """A network's swaps of higher bits, its switches of lowest bits, and its clean qubits."""

    swaps: int
    switches: int
    ancillas: int


def merges(slots: _Slots, clean: Sequence[int]) -> Iterator[Merge]:
    """The merges that together give every permutation once, in the order in which they run."""
    if len(slots) < 2:
        return
    ones, width = len(slots) // 2, index_width(len(slots))
    # The smaller of two permutations may need fewer bits than its slots have. The rest stay 0.
    slots = [slot[:width] for slot in slots]
    for same_bit in _input_slots(slots, ones):
        yield from merges([slot[1:] for slot in same_bit], clean)
    size = _network_size(len(slots), ones)
    # A switch takes one AND, and a swap takes one for each higher bit.
    ands = size.switches + size.swaps * (width - 1)
    gates, outline = partial(_route, slots, ones, clean), partial(_outline, len(slots), width)
    block = Block("riffle", Counts(ands=ands, unands=ands), gates, outline)
    # Two slots have no higher bits to swap, and so need no clean qubit.
    yield Merge(tuple(slot[0] for slot in slots), ones, block, size.ancillas * (width > 1))


@lru_cache(maxsize=64)
def _outline(slots: int, width: int) -> Outline:
    """The outline of any merge of so many slots of this width."""
    end = slots * width
    registers = [range(start, start + width) for start in range(0, end, width)]
    clean = range(end, end + _network_size(slots, slots // 2).ancillas)
    return outline_of(_route(registers, slots // 2, clean))


def _is_base_case(slots: int, ones: int) -> bool:
    """Whether a single slot differs from the rest, so that a row of swaps can do the routing."""
    return ones in (1, slots - 1)


def _halves(slots: _Slots, ones: int) -> tuple[tuple[_Slots, int], tuple[_Slots, int]]:
    """The upper and the lower half, each with its count of ones. An unpaired slot is upper."""
    odd = len(slots) % 2
    return ([*slots[:odd], *slots[odd::2]], ones - ones // 2), (slots[odd + 1 :: 2], ones // 2)


def _unswapped(slots: int, ones: int) -> int:
    """How many slots at the front need no switch.

    With an odd number of slots, the first is unpaired and has none. With an even number of slots
    and of ones, an even number of pairs hold a single 1, so the alternation may begin with either
    half. The first pair then stays as it is, and decides which.
    """
    return 1 if slots % 2 else 0 if ones % 2 else 2


def _input_slots(slots: _Slots, ones: int) -> tuple[_Slots, _Slots]:
    """The fixed slots whose higher bits go to the zeros, and those that go to the ones."""
    if _is_base_case(len(slots), ones):
        return (slots[1:], slots[:1]) if ones == 1 else (slots[:1], slots[1:])
    upper, lower = (_input_slots(*half) for half in _halves(slots, ones))
    return [*upper[0], *lower[0]], [*upper[1], *lower[1]]


@lru_cache(maxsize=1024)
def _network_size(slots: int, ones: int) -> _NetworkSize:
    """The size of the network that `_route` makes, from the same recursion on numbers alone."""
    if _is_base_case(slots, ones):
        return _NetworkSize(slots - 1, 0, 1)
    pairs = (slots - _unswapped(slots, ones)) // 2
    upper, lower = (
        _network_size(slots - slots // 2, ones - ones // 2),
        _network_size(slots // 2, ones // 2),
    )
    return _NetworkSize(
        pairs + upper.swaps + lower.swaps,
        pairs + upper.switches + lower.switches,
        pairs + 1 + max(upper.ancillas, lower.ancillas),
    )


def _route(slots: _Slots, ones: int, clean: Sequence[int]) -> Iterator[Step]:
    """The network: switch the lowest bits, route each half, and switch back with the higher bits.

    `clean` holds a record for each pair of whether it was switched, then the qubit `goes_up`, and
    then the clean qubits that the two halves use in turn.
    """
    if _is_base_case(len(slots), ones):
        # The first slot trades its higher bits with the slot whose lowest bit is the odd one out.
        for slot in slots[1:]:
            negation = flips(slot[:1] if ones > 1 else ())
            yield from [*negation, *_swaps(slot[0], slots[0], slot, clean), *negation]
        return
    skipped = _unswapped(len(slots), ones)
    pairs = list(zip(slots[skipped::2], slots[skipped + 1 :: 2], strict=True))
    goes_up, rest = clean[len(pairs)], clean[len(pairs) + 1 :]
    # The first single 1 goes up, unless the first slot is skipped and already holds a 1 there.
    opening = [Op("x", (goes_up,)), *([Op("cx", (slots[0][0], goes_up))] if skipped else [])]
    switches = [
        _switch(a[0], b[0], goes_up, swapped) for (a, b), swapped in zip(pairs, clean, strict=False)
    ]
    yield from opening
    for decide, execute in switches:
        yield from decide + execute
    for half in _halves(slots, ones):
        yield Block("half", None, partial(_route, *half, rest))
    # Between the two lists of a switch, `goes_up` says whether to swap the pair. It may also swap
    # a pair with equal lowest bits, which is harmless: both slots belong to the same permutation.
    for pair, (decide, execute) in zip(reversed(pairs), reversed(switches), strict=True):
        yield from [*undo(execute), *_swaps(goes_up, *pair, rest), *undo(decide)]
    yield from opening


def _switch(upper: int, lower: int, goes_up: int, swapped: int) -> tuple[list[Op], list[Op]]:
    """The switch on one pair of lowest bits, as two lists of gates.

    `goes_up` says that the next single 1 belongs in the upper half. After the first list it says
    instead that this pair is to be swapped. The second list swaps the two bits if they differ,
    records that in the clean qubit `swapped`, and sets `goes_up` for the next pair. It takes one
    AND.
    """
    decide = [Op("cx", (upper, goes_up))]
    # Between the two `differ` gates, `lower` is 1 if the pair holds a single 1.
    differ = Op("cx", (upper, lower))
    return decide, [
        differ,
        Op("and", (goes_up, lower, swapped)),
        *decide,
        Op("cx", (lower, goes_up)),
        differ,
        Op("cx", (swapped, upper)),
        Op("cx", (swapped, lower)),
    ]


def _swaps(
    control: int, first: Sequence[int], second: Sequence[int], clean: Sequence[int]
) -> Iterator[Op]:
    """Swap all but the lowest bits of two slots, where `control` is 1."""
    for one, other in zip(first[1:], second[1:], strict=True):
        differ, both = Op("cx", (one, other)), (control, other, clean[0])
        yield from (differ, Op("and", both), Op("cx", (clean[0], one)), Op("unand", both), differ)
