"""Products of literals from temporary ANDs, and the decoder of coded groups that they give.

Each product is computed from left to right, and products with a common prefix share its ANDs, so
they form a prefix tree. Negation is free: p (NOT x) is p XOR p x, so both branches below a prefix
p share one AND. For example, xyz, xy(NOT z) and x(NOT y) take only the two ANDs xy and xyz.

Every AND keeps one live ancilla, and each product is a parity of those and of the variables.
Decoding all 2^k words of k code bits takes 2^k - k - 1 ANDs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from hubo_compiler.circuits.outlines import followed, outline_of_ands
from hubo_compiler.circuits.parities import AffineParity, and_into, flipped, held_by
from hubo_compiler.ir import rows
from hubo_compiler.ir.circuit import Block, Step
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array
from hubo_compiler.ir.outline import ONE_WAIT, Outline
from hubo_compiler.ir.polynomial import is_negated, variable_of
from hubo_compiler.ir.rows import BLANK
from hubo_compiler.ir.start import Group
from hubo_compiler.lowering.arithmetic.bit_heap import (
    BitHeap,
    BuiltBits,
    Frame,
    Wiring,
    composed,
    unit_heap,
)
from hubo_compiler.lowering.arithmetic.wiring import is_plain

# A mask that drops the negation from a literal.
_UNSIGNED = ~1
# More ANDs than this are slow to follow, and are taken to lie in one chain.
MOST_FOLLOWED_ANDS = 1_000_000
# From this many on, arrays give the wiring sooner than the parities do.
_MANY_LITERALS = 500


def conjunctions(literals: Array) -> BitHeap:
    """A heap with one bit for each row of `literals`: their product. Blanks come last in a row."""
    new = _new_ands(literals)
    return _conjunctions(literals, new, is_followed=new.sum() <= MOST_FOLLOWED_ANDS)


def prefix_ands(literals: Array) -> int:
    """The ANDs that `conjunctions` takes for these rows."""
    return int(_new_ands(literals).sum())


def _conjunctions(literals: Array, new: Array, is_followed: bool) -> BitHeap:
    """The heap in which row i adds `new[i]` ANDs. Unless `is_followed`, they count as a chain."""

    def build(frame: Frame) -> BuiltBits:
        inputs, parities = _products(literals, frame)

        def gates() -> Iterator[Step]:
            for target, (first, second) in enumerate(inputs, frame.free):
                yield from and_into(first, second, target, frame.scratch)

        return [
            Block("products", None, gates, partial(outline_of_ands, inputs, frame.free))
        ], parities

    def shortcut(frame: Frame) -> Wiring | None:
        present = literals[literals != BLANK]
        if is_followed and (len(present) < _MANY_LITERALS or is_negated(present).any()):
            return None
        if not is_plain(frame, variable_of(present)):
            return None
        return _tree_wiring(literals, new) if is_followed else _chain_wiring(literals, new)

    return unit_heap(len(literals), build, int(new.sum()), shortcut)


def _products(
    literals: Array, frame: Frame
) -> tuple[list[tuple[AffineParity, AffineParity]], list[AffineParity]]:
    """The inputs of each AND, whose targets are the free qubits, and the parity of each product."""
    inputs: list[tuple[AffineParity, AffineParity]] = []
    made: dict[tuple[int, ...], AffineParity] = {}
    known: dict[tuple[int, ...], AffineParity] = {}

    def extended(prefix: tuple[int, ...], last: int) -> AffineParity:
        """The product of a known prefix and one more literal."""
        wire, so_far = frame.wires[last >> 1], known[prefix]
        # All four sign patterns of the first two variables share one AND.
        is_mirrored = len(prefix) == 1 and prefix[0] & 1
        key = (prefix[0] & _UNSIGNED, last >> 1) if is_mirrored else (*prefix, last >> 1)
        if (both := made.get(key)) is None:
            both = made[key] = held_by(frame.free + len(made))
            inputs.append((flipped(so_far, is_mirrored), wire))
        both = both ^ wire if is_mirrored else both
        return so_far ^ both if last & 1 else both

    def product(row: tuple[int, ...]) -> AffineParity:
        length = len(row)
        while length > 1 and row[:length] not in known:
            length -= 1
        if length == 1 and row[:1] not in known:
            known[row[:1]] = frame.literal(row[0])
        for place in range(length, len(row)):
            known[row[: place + 1]] = extended(row[:place], row[place])
        return known[row]

    lengths = np.count_nonzero(literals != BLANK, axis=1).tolist()
    spelled = zip(literals.tolist(), lengths, strict=True)
    return inputs, [product(tuple(row[:length])) for row, length in spelled]


def _tree_wiring(literals: Array, new: Array) -> Wiring:
    """The wiring of products of plain variables with no negation, whose ANDs need no CNOT."""
    lengths = np.count_nonzero(literals != BLANK, axis=1)
    free = int(variable_of(literals.max())) + 1
    inputs = np.zeros((int(new.sum()), 2), dtype=np.int64)
    # The qubit that holds each row's product so far. A row's own ANDs are its last ones.
    holders, numbers = variable_of(literals[:, 0]), new.cumsum() - lengths
    for place in range(1, literals.shape[1]):
        going_on = np.flatnonzero(lengths > place)
        pairs = np.stack([holders[going_on], variable_of(literals[going_on, place])], axis=1)
        order, starts = rows.runs(pairs)
        ands = numbers[going_on[order[starts]]] + place
        inputs[ands] = pairs[order[starts]]
        holders[going_on[order]] = free + np.repeat(ands, np.diff(starts, append=len(order)))
    outline, last_used = followed(inputs.tolist(), free)
    ready = np.array([last_used[holder] for holder in holders.tolist()])
    # A product of one literal is a variable's own qubit, which other gates may hold up.
    return Wiring(outline, np.ones_like(ready), np.where(lengths > 1, outline.layers - ready, 0))


def _chain_wiring(literals: Array, new: Array) -> Wiring:
    """The wiring on plain variables, where the last `new[i]` ANDs of row i are its own."""
    present = literals != BLANK
    negated, lengths = present & (is_negated(literals) == 1), present.sum(axis=1)
    sizes, cnots = np.ones(len(literals), dtype=np.int64), 0
    direct = ands = int(new.sum())
    for place in range(1, literals.shape[1]):
        # A product so far that is more than one qubit is loaded onto the scratch, and unloaded.
        loaded = present[:, place] & (place >= lengths - new) & (sizes > 1)
        cnots, direct = cnots + 2 * int(sizes[loaded].sum()), direct - int(loaded.sum())
        both = 1 + (negated[:, 0] if place == 1 else 0)
        sizes = np.where(present[:, place], both + sizes * negated[:, place], sizes)
    outline = Outline(Counts(ands=ands), cnots, waits=ONE_WAIT, off_chain=direct, overlap=direct)
    return Wiring(outline, sizes)


def _new_ands(literals: Array, sets: Array | None = None) -> Array:
    """How many ANDs each row adds to those of earlier rows. Rows in different `sets` share none."""
    added = np.zeros(len(literals), dtype=np.int64)
    for length in range(2, literals.shape[1] + 1):
        long_enough = np.flatnonzero(literals[:, length - 1] != BLANK)
        prefixes = literals[long_enough, :length]
        # An AND does not depend on the sign of its last literal, nor a first AND on either sign.
        prefixes[:, 0 if length == 2 else -1 :] &= _UNSIGNED
        if sets is not None:
            prefixes = np.hstack([sets[long_enough, None], prefixes])
        order, starts = rows.runs(prefixes)
        added[long_enough[order[starts]]] += 1
    return added


def commonest_first(literals: Array) -> Array:
    """The same rows with the most used variables first, for longer shared prefixes."""
    present = literals != BLANK
    uses = np.bincount(variable_of(literals[present]))
    ranks = np.where(present, -uses[variable_of(literals)], 1)
    return np.take_along_axis(literals, np.lexsort((literals, ranks)), axis=1)


def partitioned(literals: Array, ancillas: int) -> Iterator[tuple[Array, BitHeap]]:
    """Cut the rows into sets whose ANDs fit in `ancillas`, unless one row alone is too long.

    Yields the indices of each set's rows, with the heap of their products.
    """
    if literals.size <= ancillas:
        yield np.arange(len(literals)), conjunctions(literals)
        return
    order = rows.runs(literals & _UNSIGNED)[0]
    # A set's first row pays for its whole prefix again.
    step = max(1, ancillas - literals.shape[1] + 1)
    spent = np.maximum(_new_ands(literals[order]), 1 if step == 1 else 0).cumsum()
    sets = (spent - 1) // step
    starts = np.flatnonzero(np.diff(sets, prepend=-2))
    added = _new_ands(literals[order], sets)
    ands, is_followed = np.split(added, starts[1:]), added.sum() <= MOST_FOLLOWED_ANDS
    for chosen, new in zip(np.split(order, starts[1:]), ands, strict=True):
        yield chosen, _conjunctions(literals[chosen], new, is_followed)


def decoder(
    groups: Sequence[Group], products: Callable[[Array], BitHeap] = conjunctions
) -> tuple[BitHeap, list[int]]:
    """A heap of the indicators of the members of coded groups, and those members in the same order.

    On a word that belongs to no member, all indicators of the group are 0.
    """
    members = [member for group in groups for member in group.members]
    literals = np.full((len(members), max((len(g.code) for g in groups), default=0)), BLANK)
    start = 0
    for group in groups:
        literals[start : start + group.size, : len(group.code)] = group.spelling()
        start += group.size
    return products(literals), members


def decoding(groups: Sequence[Group], heap: BitHeap) -> BitHeap:
    """The same heap, after gates that decode the `groups` whose members it reads."""
    return composed(*decoder(groups), heap) if groups else heap


def none_of(heap: BitHeap) -> BitHeap:
    """A heap of one bit, which is 1 if all bits of `heap` are 0. It takes a chain of ANDs."""
    ands = len(heap.columns) - 1

    def build(frame: Frame) -> BuiltBits:
        steps, parities = heap.build(frame)
        clear = flipped(parities[0])
        for target, parity in enumerate(parities[1:], frame.free + heap.live):
            steps += and_into(clear, flipped(parity), target, frame.scratch)
            clear = held_by(target)
        return steps, [clear]

    setup, one = heap.setup + Counts(ands=ands), np.zeros(1, dtype=np.int64)
    return BitHeap(one, 0, build, setup, heap.live + ands, heap.peak)
