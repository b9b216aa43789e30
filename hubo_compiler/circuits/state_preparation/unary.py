"""Reversible maps from a binary index to a unary code, and small helpers for them.

A unary, or one-hot, code of i is a register in which qubit i is 1 and all others are 0. Both maps
here consume the index, so that nothing stays entangled with the code.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from hubo_compiler.circuits.logic import and_tree, flips
from hubo_compiler.circuits.state_preparation.counting import increment
from hubo_compiler.circuits.state_preparation.string_sets import index_width
from hubo_compiler.ir.circuit import Block, Op, Step, undo
from hubo_compiler.ir.counts import Counts


def binary_places(unary: Sequence[int]) -> list[int]:
    """The qubits 1, 2, 4, ... of the register, where `binary_to_unary` expects the index's bits."""
    return [unary[1 << place] for place in range(index_width(len(unary)))]


def binary_to_unary(unary: Sequence[int]) -> Block:
    """Turn the index on `binary_places(unary)` into its unary code, in place.

    The other qubits start at 0, and the index must be below `len(unary)`. After j steps the first
    2**j qubits hold the unary code of the lowest j bits. The next step moves that 1 up by 2**j if
    bit j is set. The bit sits on qubit 2**j, so it is already the right value for a 1 that comes
    from qubit 0, and is cleared in the other cases. The index 3, for example, goes from 0110 (qubit
    0 first) to 0001. For n qubits it takes n - 1 - ceil(log2(n)) ANDs and no ancilla.
    """

    def split() -> Iterator[Op]:
        yield Op("x", (unary[0],))
        for place, bit in enumerate(binary_places(unary)):
            half = 1 << place
            pairs = list(zip(unary[1:half], unary[half + 1 :], strict=False))
            yield from (Op("and", (low, bit, high)) for low, high in pairs)
            yield from (Op("cx", (high, to)) for low, high in pairs for to in (low, bit))
            yield Op("cx", (bit, unary[0]))

    return Block("decode", Counts(ands=len(unary) - 1 - index_width(len(unary))), split)


def swaps(sources: Iterable[int], targets: Iterable[int]) -> list[Op]:
    """Swap the qubits in pairs, as far as the shorter list goes."""
    return [Op("swap", pair) for pair in zip(sources, targets, strict=False)]


def fan_out(control: int, targets: Iterable[int]) -> list[Op]:
    """A CNOT from `control` to each target."""
    return [Op("cx", (control, target)) for target in targets]


def ones_of(value: int, qubits: Sequence[int]) -> list[int]:
    """Those of `qubits`, least significant first, that are 1 when they spell `value`."""
    return [qubit for place, qubit in enumerate(qubits) if (value >> place) & 1]


def uncompute_flag(
    flag: int, ones: Sequence[int], zeros: Sequence[int], clean: Sequence[int]
) -> list[Step]:
    """Return to 0 a `flag` that is 1 exactly if all `ones` are 1 and all `zeros` are 0."""
    tested = [*ones, *zeros]
    tree, last = and_tree(tested, clean[: max(0, len(tested) - 2)])
    gates = [*flips(zeros), *tree]
    return [*gates, Op(("x", "cx", "unand")[len(last)], (*last, flag)), *undo(gates)]


def uncompute_flag_counts(tested: int) -> Counts:
    """The counts of `uncompute_flag` when it tests this many qubits."""
    return Counts(ands=max(0, tested - 2), unands=max(0, tested - 1))


def select_free(
    searching: int,
    index: Sequence[int],
    free: Sequence[int],
    unary: Sequence[int],
    clean: Sequence[int],
) -> Block:
    """Write onto `unary` the position of the `index`-th 1 among the qubits `free`, counting from 0.

    For example, `free` = 1011 and `index` = 1 give `unary` = 0010. It does so if `searching` is 1.
    Otherwise the index must be 0, and nothing happens. `unary` starts at 0, `free` is unchanged,
    and `index` and `searching` both end at 0.

    The index is complemented, so that incrementing it counts down. While `searching` is 1, each
    free position increments it. The increment that overflows sets that position's unary qubit,
    leaves the index at 0, and clears `searching`. A search that reaches the last position ends
    there without a test.

    Each position but the last takes `len(index) + 1` ANDs. It needs as many clean qubits as the
    index has, and at least one. The construction is ours.
    """

    def count_down() -> Iterator[Op]:
        yield from fan_out(searching, index)
        for is_free, position in zip(free[:-1], unary, strict=False):
            yield Op("and", (searching, is_free, clean[0]))
            yield from (
                increment(clean[0], index, clean[1:], position)
                if index
                else fan_out(clean[0], [position])
            )
            yield Op("unand", (searching, is_free, clean[0]))
            yield Op("cx", (position, searching))
        yield from fan_out(searching, [*index, unary[-1]])
        yield Op("cx", (unary[-1], searching))

    each = Counts(ands=len(index) + 1, unands=max(1, len(index)))
    return Block("select", each * (len(unary) - 1), count_down)
