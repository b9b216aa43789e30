"""The reversible map from a member's index to its code word, in place.

Under a binary encoding a one-hot group is a small register whose code words name its members. The
register starts in a uniform superposition of the indices below the group's size, and this map
replaces each index i by `words[i]`. For the Gray code 00, 01, 11, 10 that is a single CNOT.

Every built-in encoding is an affine function of the index over GF(2), which takes only CNOT and X
gates. Any other list of words goes through a unary code, for fewer than `len(words) * len(code)`
ANDs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

from hubo_compiler.circuits.logic import flips
from hubo_compiler.circuits.state_preparation.string_sets import index_width
from hubo_compiler.circuits.state_preparation.unary import (
    binary_places,
    binary_to_unary,
    fan_out,
    ones_of,
    swaps,
    uncompute_flag,
    uncompute_flag_counts,
)
from hubo_compiler.ir.circuit import Block, Op, Step, count
from hubo_compiler.ir.counts import Counts

_CodeWords = tuple[int, ...]


def code_word_ancillas(words: _CodeWords, width: int) -> int:
    """The clean qubits that `index_to_code_word` needs for these words of `width` bits."""
    return 0 if _linear_part(words, width) is not None else len(words) + max(0, width - 2)


def index_to_code_word(code: Sequence[int], words: _CodeWords, clean: Sequence[int]) -> Block:
    """Replace the index i on the qubits `code`, least significant first, by `words[i]`."""
    cnots = _linear_part(words, len(code))

    def affine() -> Iterator[Op]:
        yield from (Op("cx", (code[control], code[target])) for control, target in cnots or ())
        yield from flips(ones_of(words[0], code))

    def looked_up() -> Iterator[Step]:
        # Move the index out and make it unary, write its word, then clear it by reading the word.
        unary, rest = clean[: len(words)], clean[len(words) :]
        yield from swaps(code, binary_places(unary))
        yield binary_to_unary(unary)
        for position, word in zip(unary, words, strict=True):
            yield from fan_out(position, ones_of(word, code))
        for position, word in zip(unary, words, strict=True):
            yield from uncompute_flag(position, ones_of(word, code), ones_of(~word, code), rest)

    if cnots is not None:
        return Block("code words", Counts(), affine)
    counts = count(binary_to_unary(range(len(words)))) + uncompute_flag_counts(len(code)) * len(
        words
    )
    return Block("code words", counts, looked_up)


@lru_cache(maxsize=256)
def _linear_part(words: _CodeWords, width: int) -> tuple[tuple[int, int], ...] | None:
    """The CNOTs, as (control, target), that take i to `words[i] ^ words[0]`, or None if none do.

    The words of the indices 1, 2, 4, ... are the columns of the map's matrix. Gaussian elimination
    turns it into the identity by row additions, and those in reverse order are the CNOTs.
    """
    for number in range(1, len(words)):
        lowest = number & -number
        if words[number] != words[number - lowest] ^ words[lowest] ^ words[0]:
            return None
    columns = [words[1 << place] ^ words[0] for place in range(index_width(len(words)))]
    cnots = []

    def add_row(source: int, target: int) -> None:
        cnots.append((source, target))
        columns[:] = [column ^ (((column >> source) & 1) << target) for column in columns]

    for place in range(len(columns)):
        if not (columns[place] >> place) & 1:
            add_row(columns[place].bit_length() - 1, place)
        for row in range(width):
            if row != place and (columns[place] >> row) & 1:
                add_row(place, row)
    return tuple(reversed(cnots))
