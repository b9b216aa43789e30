"""Start states against their definitions: amplitudes, ancillas, reflections and counts."""

import cmath
import math
import random
from fractions import Fraction

import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hubo_compiler.circuits.logic import flips, multi_controlled_phase
from hubo_compiler.circuits.state_preparation import start_ancillas, start_state
from hubo_compiler.circuits.state_preparation.binary_permutations import merges
from hubo_compiler.errors import LimitError
from hubo_compiler.ir.circuit import Block, count, inverse_block, primitives
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.start import FixedWeight
from tests.circuits.state_preparation.cases import (
    ENCODINGS,
    amplitudes_of,
    basis_of,
    chain,
    groups_of,
    model_of,
    square,
)
from tests.circuits.state_preparation.sparse import assert_same_state, simulate

CODES = (*ENCODINGS, "shuffled")


def prepared(model, extra=0):
    key = len(model.key)
    return start_state(model, range(key, key + start_ancillas(model) + extra))


def assert_counted(block):
    assert block.counts == sum(map(count, primitives(block)), Counts())


def assert_right(model, extra=0):
    """The state, its counts, and the reflection about it on a random state of its keys."""
    start, wanted = prepared(model, extra), amplitudes_of(model)
    assert len(wanted) == model.space
    assert_same_state(simulate(start.block), wanted)
    assert_counted(start.block)

    draw, angle = random.Random(1), Fraction(2, 3)
    before = {basis: complex(draw.gauss(), draw.gauss()) for basis in wanted}
    overlap = sum(before[basis] * wanted[basis] for basis in wanted)
    shift = (cmath.exp(1j * math.pi * angle) - 1) * overlap
    tested = [*model.key, *start.reflected]
    on_zero = [
        *flips(tested),
        *multi_controlled_phase(tested, range(500, 600), angle),
        *flips(tested),
    ]
    reflection = Block.of("reflection", [inverse_block(start.block), *on_zero, start.block])
    after = {basis: before[basis] + shift * wanted[basis] for basis in wanted}
    assert_same_state(simulate(reflection, before), after)


def test_no_factor_is_a_hadamard_on_every_key_qubit():
    model = model_of(free=3)
    assert start_ancillas(model) == 0
    assert [(op.gate, *op.qubits) for op in primitives(prepared(model).block)] == [
        ("h", qubit) for qubit in range(3)
    ]


@pytest.mark.parametrize("encoding", CODES)
def test_one_group_of_every_size(encoding):
    for size in [*range(1, 20), 27, 33, 43]:
        assert_right(model_of(*groups_of([size], encoding)))


@settings(max_examples=15)
@given(st.lists(st.integers(2, 7), min_size=2, max_size=4), st.sampled_from(CODES), st.booleans())
def test_groups_that_share_rotations(sizes, encoding, roomy):
    assert_right(model_of(*groups_of(sizes, encoding)), extra=10 * roomy)


def test_a_bank_of_equal_ranges():
    model = model_of(*groups_of([3] * 7, "asc"))
    assert prepared(model).block.counts.rotations == 3
    assert_right(model)


@pytest.mark.parametrize("extra", [0, 12])
@pytest.mark.parametrize("size", range(1, 9))
def test_dicke_states_of_every_weight(size, extra):
    for weight in range(size + 1):
        assert_right(model_of(FixedWeight(tuple(range(size)), weight)), extra)


def test_a_dicke_state_with_several_rounds_and_negated_bits():
    assert_right(model_of(FixedWeight(tuple(range(10)), 3, negated=(1, 4))))


@pytest.mark.parametrize("encoding", CODES)
@pytest.mark.parametrize("size", range(2, 7))
def test_permutations(size, encoding):
    assert_right(model_of(square(size, encoding)))


def test_permutations_of_seven():
    model = model_of(square(7, "pf"))
    assert_same_state(simulate(prepared(model).block), amplitudes_of(model))


@pytest.mark.parametrize("size", [*range(8, 20), 31, 32, 33, 50])
def test_merges_turn_strings_of_half_weight_into_permutations(size):
    width, draw = (size - 1).bit_length(), random.Random(size)
    slots = [range(slot * width, (slot + 1) * width) for slot in range(size)]
    steps = list(merges(slots, range(size * width, size * width + 2 * size)))
    assert math.prod(math.comb(len(s.low_bits), s.ones) for s in steps) == math.factorial(size)
    strings = {
        sum(1 << qubit for step in steps for qubit in draw.sample(step.low_bits, step.ones)): 1
        for _ in range(10)
    }
    for key in simulate(Block.of("merges", [step.block for step in steps]), strings):
        numbers = [key >> slot[0] & (1 << width) - 1 for slot in slots]
        assert sorted(numbers) == list(range(size)) and key >> size * width == 0


@pytest.mark.parametrize("encoding", ["one-hot", "pf"])
def test_a_product_of_every_kind(encoding):
    weighted = FixedWeight((0, 1, 2, 3), 2, negated=(2,))
    (group,) = groups_of([3], encoding, first=4)
    orders = square(3, encoding, first=4 + len(group.bits))
    assert_right(model_of(orders, weighted, group, free=1))


@pytest.mark.parametrize("encoding", CODES)
@pytest.mark.parametrize(
    ("size", "length", "start"),
    [(2, 1, 1), (3, 1, 0), (4, 2, 0), (5, 2, 4), (6, 3, 1), (7, 3, 5), (8, 4, 2)],
)
def test_exchange_chains(size, length, start, encoding):
    assert_right(model_of(chain(size, encoding, length, start)))


@pytest.mark.parametrize("size", range(2, 11))
def test_chains_list_the_amplitudes_of_their_definition(size):
    for length in range(1, size // 2 + 1):
        factor = chain(size, "asc", length, start=size - 2)
        columns, chances = factor.choices()
        assert len(chances) == factor.size
        listed = {
            basis_of(factor.groups, tour): math.sqrt(chance)
            for tour, chance in zip(columns.T.tolist(), chances, strict=True)
        }
        assert listed == pytest.approx(amplitudes_of(model_of(factor)))


def test_the_chain_of_the_paper_is_uneven_once_a_link_can_be_skipped():
    assert sorted(chain(4, "asc", 2).choices()[1]) == pytest.approx([1 / 3] * 3)
    assert sorted(chain(5, "asc", 2).choices()[1]) == pytest.approx([1 / 8] * 6 + [1 / 4])


def test_a_chain_too_large_to_list_is_refused():
    with pytest.raises(LimitError, match="shorter chain"):
        chain(60, "asc", 8).choices()


@pytest.mark.parametrize(
    "factor",
    [
        square(17, "pf"),
        square(17, "one-hot"),
        chain(17, "or", 6),
        FixedWeight(tuple(range(100)), 7),
        groups_of([1001], "one-hot")[0],
    ],
    ids=lambda factor: type(factor).__name__,
)
@pytest.mark.parametrize("extra", [0, 100])
def test_counts_and_qubits_beyond_simulation(factor, extra):
    model = model_of(factor)
    block = prepared(model, extra).block
    assert_counted(block)
    highest = max(qubit for op in primitives(block) for qubit in op.qubits)
    assert highest < len(model.key) + start_ancillas(model) + extra


def test_rotations_are_few():
    def rotations(*factors):
        return prepared(model_of(*factors)).block.counts.rotations

    assert rotations(*groups_of([4, 16, 64], "one-hot")) == 0
    assert rotations(*groups_of([3], "pf")) == 1
    assert rotations(*groups_of([3, 3, 3, 3], "pf")) == 2
    assert rotations(FixedWeight(tuple(range(200)), 30)) == 2
    assert rotations(square(13, "pf")) <= 6


def test_angles_are_far_finer_than_the_longest_search_needs():
    model = model_of(*groups_of([7], "asc"), free=2000)
    first = next(op for op in primitives(prepared(model).block) if op.gate == "rz")
    with mpmath.workprec(3000):
        exact = mpmath.acos(mpmath.mpf(3) / 7) / mpmath.pi  # 1 - 1 / (2 * 7/8)
        error = abs(mpmath.mpf(first.angle.numerator) / first.angle.denominator - exact)
        assert error * mpmath.sqrt(model.space) < 1e-30
