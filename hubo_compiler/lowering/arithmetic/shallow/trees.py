"""Balanced trees of ANDs: products of literals, and whether any of many bits or products is 1.

The factors of every product are joined in pairs, layer by layer, so that d factors take log2(d)
layers however many products there are. Products that have a pair in common share its AND. Joining
them all in one more tree tests a formula's clauses, as in Campbell, Khurana and Montanaro,
"Applying quantum algorithms to constraint satisfaction problems".

Cost: at most d - 1 ANDs for each product. Each keeps a live ancilla, and so does each copy that it
needs of a control: a literal is always copied, and an earlier AND only if it has another reader.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import count

import numpy as np

from hubo_compiler.circuits.logic import and_tree
from hubo_compiler.circuits.parities import AffineParity, flipped, held_by, sizes_of, xor_into
from hubo_compiler.ir import rows
from hubo_compiler.ir.circuit import Block, Op
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array
from hubo_compiler.ir.outline import ONE_WAIT, Outline
from hubo_compiler.ir.rows import BLANK
from hubo_compiler.ir.start import Group
from hubo_compiler.lowering.arithmetic.bit_heap import (
    BitHeap,
    BuiltBits,
    Frame,
    Wiring,
    scaled,
)
from hubo_compiler.lowering.arithmetic.budget import AncillaBudget
from hubo_compiler.lowering.arithmetic.conjunctions import decoder, prefix_ands
from hubo_compiler.lowering.arithmetic.shallow.fan_out import QUBITS_PER_AND

# A decoder stays live for the whole oracle, so its trees may take only this share of the budget.
_DECODER_SHARE = 0.25
# Where depth is no goal, trees are worth their copies if they take this share of the ANDs or less.
_WORTHWHILE_SHARE = 0.9
# Values are told apart by counting them, unless they range over this many times their number.
_SORTED_FROM = 4


@dataclass(frozen=True, eq=False)
class _Forest:
    """The trees of some products. Its nodes are numbered: first the `literals`, and then the ANDs.

    Row i of `controls` has the two nodes that AND i joins. The ANDs come layer by layer, and
    `roots` has the node of each product.
    """

    literals: Array
    controls: Array
    roots: Array
    layers: int

    @staticmethod
    def of(products: Array) -> _Forest:
        nodes, present = products.copy(), products != BLANK
        literals, nodes[present] = _numbered(products[present])
        known, layers = len(literals), [np.zeros((0, 2), dtype=np.int64)]
        while (nodes[:, 1:] != BLANK).any():
            # A node without a partner passes on to the next layer.
            left, right = nodes[:, ::2].copy(), nodes[:, 1::2]
            partners, paired = left[:, : right.shape[1]], right != BLANK
            pairs, which = _numbered(partners[paired] * known + right[paired])
            layers.append(np.stack(np.divmod(pairs, known), axis=1))
            partners[paired] = known + which
            nodes, known = left, known + len(pairs)
        return _Forest(literals, np.concatenate(layers), nodes[:, 0], len(layers) - 1)

    @cached_property
    def copied(self) -> Array:
        """For each control, whether the AND reads a copy of it."""
        readers = np.bincount(np.concatenate([self.controls.ravel(), self.roots]))
        return (self.controls < len(self.literals)) | (readers[self.controls] > 1)

    def heap(self) -> BitHeap:
        setup = Counts(ands=len(self.controls)).in_layers(self.layers)
        columns, live = np.zeros_like(self.roots), setup.ands + int(self.copied.sum())
        return BitHeap(columns, 0, self._build, setup, live, 0, self._wiring, isolated=True)

    def _parity(self, frame: Frame, node: int) -> AffineParity:
        if node < len(self.literals):
            return frame.literal(int(self.literals[node]))
        return held_by(frame.free + node - len(self.literals))

    def _build(self, frame: Frame) -> BuiltBits:
        gates = Block("products", None, partial(self._gates, frame))
        return [gates], [self._parity(frame, root) for root in self.roots.tolist()]

    def _gates(self, frame: Frame) -> Iterator[Op]:
        clean = count(frame.free + len(self.controls))
        ands = zip(self.controls.tolist(), self.copied.tolist(), strict=True)
        for target, (nodes, copied) in enumerate(ands, frame.free):
            controls = []
            for node, is_copied in zip(nodes, copied, strict=True):
                parity = self._parity(frame, node)
                controls.append(next(clean) if is_copied else min(parity))
                yield from xor_into(parity, controls[-1]) if is_copied else ()
            yield Op("and", (*controls, target))

    def _wiring(self, frame: Frame) -> Wiring:
        sizes = np.ones(len(self.literals) + len(self.controls), dtype=np.int64)
        sizes[: len(self.literals)] = sizes_of(map(frame.literal, self.literals.tolist()))
        cnots = int(sizes[self.controls[self.copied]].sum())
        return Wiring(Outline(Counts(ands=self.layers), cnots, waits=ONE_WAIT), sizes[self.roots])


def _numbered(values: Array) -> tuple[Array, Array]:
    """The distinct values in order, and the place of each value among them."""
    if values.max() > _SORTED_FROM * len(values):
        return np.unique(values, return_inverse=True)
    occurs = np.bincount(values) > 0
    return np.flatnonzero(occurs), (occurs.cumsum() - 1)[values]


def products_in_trees(literals: Array) -> BitHeap:
    """A heap with one bit for each row of `literals`: their product. Blanks come last in a row."""
    if not len(literals):
        return BitHeap(np.zeros(0, dtype=np.int64), 0, lambda _: ([], []))
    return _Forest.of(literals).heap()


def trees_save_ands(literals: Array) -> bool:
    """Whether trees take clearly fewer ANDs than shared prefixes, as many long products do.

    Products share a prefix only at their start, but they share pairs all along their length.
    That takes all the products at once, so it is not worth asking under a qubit limit.
    """
    if literals.shape[1] < 4:
        return False
    return len(_Forest.of(literals).controls) < _WORTHWHILE_SHARE * prefix_ands(literals)


def shallow_decoder(groups: Sequence[Group], budget: AncillaBudget) -> tuple[BitHeap, list[int]]:
    """Like `decoder`, but by trees if the cost prices depth and the budget has room for them."""
    if budget.cost.prices_depth:
        trees, members = decoder(groups, products_in_trees)
        if trees.live <= _DECODER_SHARE * budget.ancillas:
            return trees, members
    return decoder(groups)


def partitioned_in_trees(literals: Array, ancillas: int) -> Iterator[tuple[Array, BitHeap]]:
    """Cut the rows into sets whose trees fit in `ancillas`, unless one row alone is too long.

    Yields the indices of each set's rows, with the heap of their products.
    """
    whole = products_in_trees(literals)
    if whole.live <= ancillas:
        yield np.arange(len(literals)), whole
        return
    # Neighbours in sorted order have the most pairs in common.
    order = rows.runs(literals)[0]
    most = QUBITS_PER_AND * np.maximum(1, (literals[order] != BLANK).sum(axis=1) - 1)
    sets = (most.cumsum() - 1) // max(1, ancillas - int(most.max()) + 1)
    for chosen in np.split(order, np.flatnonzero(np.diff(sets)) + 1):
        yield chosen, products_in_trees(literals[chosen])


def none_in_a_tree(heap: BitHeap) -> BitHeap:
    """A heap of one bit, which is 1 if all bits of `heap` are 0. The ANDs act on copies of them."""
    bits = len(heap.columns)
    if bits == 1:
        return _negated(heap)
    tree = Counts(ands=bits - 1).in_layers((bits - 1).bit_length())

    def build(frame: Frame) -> BuiltBits:
        steps, parities = heap.build(frame)
        copies = range(frame.free + heap.live, frame.free + heap.live + bits)

        def gates() -> Iterator[Op]:
            for parity, copy in zip(parities, copies, strict=True):
                yield from xor_into(flipped(parity), copy)
            yield from and_tree(copies, count(copies.stop))[0]

        return [*steps, Block("tree", None, gates)], [held_by(copies.stop + tree.ands - 1)]

    def shortcut(frame: Frame) -> Wiring:
        outline, sizes, _ = heap.wiring(frame)
        joining = Outline(tree.path, int(sizes.sum()), waits=ONE_WAIT)
        return Wiring(outline + joining, np.ones(1, dtype=np.int64))

    one, live = np.zeros(1, dtype=np.int64), heap.live + bits + tree.ands
    return BitHeap(one, 0, build, heap.setup + tree, live, heap.peak, shortcut, heap.is_isolated)


def any_product_in_trees(literals: Array, budget: AncillaBudget) -> Iterator[BitHeap]:
    """Heaps of one bit each, whose OR is the OR of the products of the rows of `literals`."""
    whole, ancillas = _negated(none_in_a_tree(products_in_trees(literals))), budget.ancillas
    if whole.live <= ancillas:
        yield whole
        return
    # The OR takes two ancillas for each product, whose own tree is allowed at least three.
    share = QUBITS_PER_AND * ancillas // (QUBITS_PER_AND + 2)
    for _, products in partitioned_in_trees(literals, min(share, ancillas - 2)):
        yield _negated(none_in_a_tree(products))


def _negated(bit: BitHeap) -> BitHeap:
    """The complement of a heap's one bit. Scaling by -1 flips it, and the constant is dropped."""
    return replace(scaled(bit, -1), constant=0)
