"""Counting circuits: a controlled increment, and the Hamming weight of some qubits.

The Hamming weight is the number of qubits that are 1. Its cheap circuit is a tree of full and half
adders with one AND each (Gidney, "Halving the cost of quantum addition"). For n qubits it takes n -
popcount(n) ANDs and as many clean qubits. Its narrow circuit increments a counter once for each
qubit, which takes about n log(n) ANDs but only about 2 log(n) clean qubits.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from hubo_compiler.ir.circuit import Block, Op
from hubo_compiler.ir.counts import Counts


def increment(
    control: int, counter: Sequence[int], clean: Sequence[int], overflow: int | None = None
) -> Iterator[Op]:
    """Add the bit `control` to `counter` by a ripple of carries.

    It takes `len(counter) - 1` ANDs and as many clean qubits. If an `overflow` qubit is given, it
    must be 0, and one more AND writes the carry out of the top bit onto it.
    """
    carries = [control, *clean[: len(counter) - 1]]
    links = list(zip(carries, counter, carries[1:], strict=False))
    yield from (Op("and", link) for link in links)
    if overflow is not None:
        yield Op("and", (carries[-1], counter[-1], overflow))
    yield Op("cx", (carries[-1], counter[-1]))
    for link in reversed(links):
        yield Op("unand", link)
        yield Op("cx", link[:2])


def weight_ancillas(size: int) -> int:
    """The fewest clean qubits with which `hamming_weight` works and leaves two of them over."""
    return min(adder_count(size) + 2, 2 * size.bit_length() - 1)


def hamming_weight(
    qubits: Sequence[int], clean: Sequence[int]
) -> tuple[Block, list[int], Sequence[int]]:
    """Count the ones among `qubits`, by adders if `clean` has room for them, or else by a counter.

    The result is the block, the qubits that then hold the count's binary digits, and the qubits
    that are still clean. The block may change `qubits`, so the caller inverts it after use.
    """
    size, width = len(qubits), len(qubits).bit_length()
    if len(clean) >= adder_count(size) + 2:
        return *weight_by_adders(qubits, clean), clean[adder_count(size) :]
    counter, rest = clean[:width], clean[width:]
    carries = sum(size - (1 << place) + 1 for place in range(1, width))

    def count_up() -> Iterator[Op]:
        for seen, qubit in enumerate(qubits, 1):
            yield from increment(qubit, counter[: seen.bit_length()], rest)

    return Block("weight", Counts(ands=carries, unands=carries), count_up), list(counter), rest


def adder_count(size: int) -> int:
    """The adders, and so the ANDs and clean qubits, that sum `size` bits."""
    return size - size.bit_count()


def weight_by_adders(qubits: Sequence[int], clean: Sequence[int]) -> tuple[Block, list[int]]:
    """The block that counts the ones among `qubits` by adders, and the qubits of the digits.

    Column j holds bits that are worth 2**j each. Five qubits give columns of 5, 2 and 1 bits.
    """
    columns, used = [qubits], 0
    while len(columns[-1]) > 1:
        columns.append(clean[used : used + len(columns[-1]) // 2])
        used += len(columns[-1])
    block = Block("weight", Counts(ands=used), lambda: _add_columns(columns))
    return block, [column[0] for column in columns]


def _add_columns(columns: Sequence[Sequence[int]]) -> Iterator[Op]:
    """Sum each column onto its first qubit, two bits at a time. The carries are the next column."""
    for (total, *others), carries in pairwise(columns):
        for place, carry in enumerate(carries):
            pair = others[2 * place : 2 * place + 2]
            if len(pair) == 2:
                # A full adder: the majority of t, a and b is t ^ ((t ^ a) & (t ^ b)).
                yield from (Op("cx", (total, qubit)) for qubit in pair)
                yield Op("and", (*pair, carry))
                yield Op("cx", (total, carry))
            else:
                yield Op("and", (total, *pair, carry))
            yield from (Op("cx", (qubit, total)) for qubit in pair)
