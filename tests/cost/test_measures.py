"""CNOTs, depths and active volume against a walk of the emitted text."""

import random
from itertools import combinations

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import hubo_compiler
from hubo_compiler import models
from hubo_compiler.cost.measures import measure
from hubo_compiler.ir.circuit import Block, Op, Repeat, inverse_block
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.outline import Outline
from hubo_compiler.lowering.arithmetic import clauses, conjunctions
from tests.helpers.measures import (
    DEPTHS,
    ERROR,
    assert_outlines_hold,
    assert_report_is_the_walk,
    walked_and_outlined,
)
from tests.helpers.problems import problems, thresholds
from tests.helpers.promise import options, squeezed
from tests.lowering.arithmetic import test_constructions as families

FAMILIES = [families.dense, families.squares, families.clauses, families.cubic, families.tables]


def spin_glass(size):
    draw = random.Random(size)
    return models.max_cut([(*pair, draw.choice([-1, 1])) for pair in combinations(range(size), 2)])


def drawn(family, seed, **chosen):
    problem = family(random.Random(seed))
    encoding = "asc" if problem.one_hot else "one-hot"
    return hubo_compiler.compile(problem, lowering="arithmetic", encoding=encoding, **chosen)


@settings(max_examples=12)
@given(data=st.data())
def test_the_report_equals_a_walk_of_the_text(data):
    problem = data.draw(problems(grouped=data.draw(st.booleans())))
    chosen = data.draw(options(threshold=data.draw(thresholds(problem))))
    share = data.draw(st.sampled_from([None, 0, 0.5]))
    program = problem.compile(**chosen) if share is None else squeezed(problem, chosen, share)
    assert_report_is_the_walk(program)
    assert_outlines_hold(program._compiled)


@pytest.mark.parametrize("constructions", ["t-count", "volume", "depth"])
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize(("seed", "limit"), [(3, None), (4, 90)])
def test_every_arithmetic_construction(family, constructions, seed, limit):
    program = drawn(family, seed, constructions=constructions, threshold=0, max_qubits=limit)
    if limit is None:
        assert_report_is_the_walk(program)
    assert_outlines_hold(program._compiled)


@pytest.mark.filterwarnings("ignore::hubo_compiler.HuboWarning")
@pytest.mark.parametrize("prepare", ["feasible", "warm", "qaoa"])
@pytest.mark.parametrize("constructions", ["t-count", "volume", "depth"])
@pytest.mark.parametrize("lowering", ["arithmetic", "phase"])
def test_start_states_and_derived_values(prepare, constructions, lowering):
    x = sympy.symbols("x:7")
    objective = sympy.Max(3 * x[0] + 2 * x[1] - x[5], 2 * x[2] + x[3]) - 2 * x[4] * x[6] - x[1]
    rows = [sum((k % 3 + 1) * bit for k, bit in enumerate(x)) <= 4, sympy.Or(x[0], x[1] & x[2])]
    chosen = {"prepare": prepare, "constructions": constructions, "lowering": lowering}
    program = hubo_compiler.compile(objective, rows, threshold=0, **chosen)
    assert_report_is_the_walk(program)
    assert_outlines_hold(program._compiled)


def test_clifford_t_text_has_the_reported_cnots():
    program = drawn(families.squares, 0, gates="clifford-t", threshold=0)
    assert program.report["iteration"]["cnots"] == program.qasm3("iteration").count("\ncx ")


def test_too_many_ands_to_follow_still_give_bounds(monkeypatch):
    monkeypatch.setattr(clauses, "_MOST_FOLLOWED_LITERALS", 0)
    monkeypatch.setattr(conjunctions, "MOST_FOLLOWED_ANDS", 0)
    products = drawn(families.cubic, 1)
    assert_outlines_hold(products._compiled)
    hard = drawn(families.clauses, 1)
    walked, outlined = walked_and_outlined(hard._compiled)
    assert outlined.is_loose and outlined.cnots_is_bound and outlined.cnots >= walked.cnots
    assert all(getattr(walked, name) <= getattr(outlined, name) for name in DEPTHS)


def test_a_long_block_is_taken_by_its_outline():
    outline = Outline(Counts(ands=7), cnots=10**12, hadamards=2)
    closed = Block("closed", Counts(ands=10**9), None, lambda: outline)
    body = Block.of("body", [closed, Op("cz", (0, 1)), inverse_block(closed)])
    found = measure(Repeat(body, 3), 2, True, ERROR)
    assert (found.cnots, found.toffoli_depth, found.reaction_depth) == (6 * 10**12, 21, 42)
    assert found.active_volume == 3 * (49 * 10**9 + 8 * 10**12 + 12 + 4)
    assert found.depth_is_bound and not found.cnots_is_bound
