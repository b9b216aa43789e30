"""The superposition of the tours that one exchange chain can reach from a reference tour.

A tour is a permutation: each step of it is a one-hot group that holds one *column*, its city. The
chain visits a few consecutive steps, its *links*. Each link that has not moved yet exchanges
columns with one of the later steps that have not, all with the same amplitude. From the tour ABCD,
a chain of one link gives BACD, CBAD and DBCA. The idea is from Hess et al., "Grover Adaptive Search
with Problem-Specific State Preparation", section 3.2.

Besides the key, the registers are a flag `unmoved` for each step, an `index` for each link, and
work space. Between links, a flag is 1 exactly if its step holds its reference column, and all other
ancillas are 0. The circuit writes the reference tour and sets every flag. For each link, `_choose`
puts the index into a uniform superposition over the possible partners, and `_exchange` carries out
the exchange and clears the index. At the end the key tells each flag, which clears it. For n steps
a link takes about n log(n) ANDs.

The reflection applies the inverse circuit to other superpositions of these tours, and that leaves
the indices off zero. This is why the links cannot share one index register, and why the reflection
tests the indices as well as the key.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hubo_compiler.circuits.logic import and_tree, flips
from hubo_compiler.circuits.state_preparation.counting import hamming_weight
from hubo_compiler.circuits.state_preparation.string_sets import IndexRange, index_width
from hubo_compiler.circuits.state_preparation.unary import (
    fan_out,
    ones_of,
    select_free,
    uncompute_flag,
    uncompute_flag_counts,
)
from hubo_compiler.circuits.state_preparation.uniform_superposition import controlled_uniform
from hubo_compiler.ir.circuit import Block, Op, Step, count, inverse_block, undo
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.neighbourhood import Neighbourhood
from hubo_compiler.ir.polynomial import is_negated, variable_of
from hubo_compiler.ir.start import Group


class ChainCircuit(NamedTuple):
    """The circuit of an exchange chain, with the places at which a checker may follow one branch.

    `exchanges` are the positions, among the steps of `block`, of those that carry out an exchange.
    After each of them the index registers are 0, and different branches never interfere again.
    """

    block: Block
    exchanges: tuple[int, ...]


class _Stop:
    """One step of the tour: a group's key qubits, and the column that the reference gives it."""

    def __init__(self, group: Group, qubits: list[int], column: int) -> None:
        self.column = column
        self._qubits = qubits
        self._spelling = group.spelling(np.array(qubits)) if group.words else None
        # How many qubits it takes to tell whether the group holds a given column.
        self.tested = len(qubits) if group.words else 1

    def spelling(self, column: int) -> tuple[list[int], list[int]]:
        """The qubits that are 1 for `column`, and those that must be 0 to tell it from others."""
        if self._spelling is None:
            return [self._qubits[column]], []
        literals = self._spelling[column, ::-1].tolist()
        ones = [variable_of(each) for each in literals if not is_negated(each)]
        return ones, [variable_of(each) for each in literals if is_negated(each)]

    def change(self, column: int) -> list[int]:
        """The qubits to flip in order to go from the reference column to `column`."""
        return sorted(set(self.spelling(self.column)[0]) ^ set(self.spelling(column)[0]))


def chain_index_qubits(chain: Neighbourhood) -> int:
    """How many qubits the index registers take. They are the first of the clean qubits."""
    return sum(_index_widths(chain))


def chain_ancillas(chain: Neighbourhood) -> int:
    """The clean qubits that a chain needs: indices, flags, a unary partner register and scratch."""
    size = len(chain.groups)
    widest = max(len(group.code) for group in chain.groups)
    return chain_index_qubits(chain) + 2 * size + max(2 * size.bit_length(), widest)


def exchange_chain(
    chain: Neighbourhood, qubit: Mapping[int, int], clean: Sequence[int], precision: int
) -> ChainCircuit:
    """The circuit of the chain, from zero. `qubit` gives the key qubit of each bit of the model."""
    stops = [
        _Stop(chain.groups[at], [qubit[bit] for bit in chain.groups[at].bits], chain.reference[at])
        for at in chain.order
    ]
    used = chain_index_qubits(chain)
    unmoved, work = clean[used : used + len(stops)], clean[used + len(stops) :]
    steps: list[Step] = [*flips(unmoved)]
    for stop in stops:
        steps += flips(stop.spelling(stop.column)[0])
    used, exchanges = 0, []
    for link, width in enumerate(_index_widths(chain)):
        index, used = clean[used : used + width], used + width
        steps += _choose(_partner_counts(len(stops), link), index, unmoved[link:], work, precision)
        exchanges.append(len(steps))
        steps.append(_exchange(stops[link:], index, unmoved[link:], work))
    for stop, flag in zip(stops, unmoved, strict=True):
        steps += uncompute_flag(flag, *stop.spelling(stop.column), work)
    return ChainCircuit(Block.of("exchange chain", steps), tuple(exchanges))


def _partner_counts(size: int, link: int) -> list[int]:
    """The numbers of partners that an unmoved link can have, the largest first.

    Each earlier exchange has moved two steps. Every earlier link has moved, either by its own
    exchange or as a partner, so there were between half as many exchanges as links and as many.
    """
    return [size - 1 - 2 * exchanges for exchanges in range((link + 1) // 2, link + 1)]


def _index_widths(chain: Neighbourhood) -> list[int]:
    size = len(chain.groups)
    return [index_width(_partner_counts(size, link)[0]) for link in range(chain.length)]


def _choose(
    partners: list[int],
    index: Sequence[int],
    unmoved: Sequence[int],
    clean: Sequence[int],
    precision: int,
) -> Iterator[Step]:
    """If the link has not moved, put `index` into a uniform superposition over its partners.

    `unmoved` starts with the link's own flag. The number of partners is the Hamming weight of the
    other flags, and each of its possible values, `partners`, controls its own superposition.
    """
    if len(partners) == 1:
        yield controlled_uniform(unmoved[0], IndexRange.on(index, partners[0]), clean, precision)
        return
    counting, digits, rest = hamming_weight(unmoved[1:], clean)
    yield counting
    for number in partners:
        if number > 1:
            tree, (flag,) = and_tree([unmoved[0], *digits], rest)
            test = [*flips(ones_of(~number, digits)), *tree]
            superposition = controlled_uniform(
                flag, IndexRange.on(index, number), rest[len(tree) :], precision
            )
            yield from [*test, superposition, *undo(test)]
    yield inverse_block(counting)


def _exchange(
    stops: Sequence[_Stop], index: Sequence[int], unmoved: Sequence[int], clean: Sequence[int]
) -> Block:
    """Exchange the columns of the first stop and of the unmoved one that `index` names.

    The index becomes a unary code `partner`, which is all 0 if the link has moved before. Both
    stops still hold their reference columns, so CNOTs can exchange them and clear their flags. Only
    the partner then holds the link's column, and that test clears the unary code.
    """
    searching, partner, rest = clean[0], clean[1 : len(stops)], clean[len(stops) :]
    select = select_free(searching, index, unmoved[1:], partner, rest)
    link = stops[0]

    def trade(other: _Stop, flag: int, is_partner: int) -> Iterator[Step]:
        changed = [*link.change(other.column), *other.change(link.column), unmoved[0], flag]
        yield from fan_out(is_partner, changed)

    def steps() -> Iterator[Step]:
        yield from (Op("cx", (unmoved[0], searching)), select)
        for other, flag, is_partner in zip(stops[1:], unmoved[1:], partner, strict=True):
            yield Block("trade", None, partial(trade, other, flag, is_partner))
        for other, is_partner in zip(stops[1:], partner, strict=True):
            yield from uncompute_flag(is_partner, *other.spelling(link.column), rest)

    counts = sum((uncompute_flag_counts(other.tested) for other in stops[1:]), Counts())
    return Block("exchange", counts + count(select), steps)
