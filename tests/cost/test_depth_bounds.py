"""Bounds on depth are close to the walk, or else say that they are not and give way to it."""

import random

import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import hubo_compiler
from hubo_compiler import models
from hubo_compiler.cost import measures
from hubo_compiler.cost.totals import SearchTotals
from hubo_compiler.errors import InfeasibleError, QubitLimitError
from hubo_compiler.ir.circuit import Repeat
from hubo_compiler.ir.polynomial import Polynomial
from hubo_compiler.ir.problem import Constraint, StatedProblem, Variable
from tests.cost.test_measures import spin_glass
from tests.helpers.measures import (
    DEPTHS,
    ERROR,
    assert_outlines_hold,
    assert_report_is_the_walk,
    walk_of_the_text,
    walked_and_outlined,
)

pytestmark = pytest.mark.filterwarnings("ignore::hubo_compiler.HuboWarning")

VOLUME, PHASE = {"constructions": "volume"}, {"lowering": "phase"}
PERMUTED = {"encoding": "one-hot", "prepare": "feasible"}


def products(draw, size, number, degree, weights=(1,), negated=0.0):
    picks = (draw.sample(range(size), degree) for _ in range(number))
    rows = ([2 * variable + (draw.random() < negated) for variable in pick] for pick in picks)
    return Polynomial.from_terms((draw.choice(weights), row) for row in rows)


def stated(size, objective, rows=()):
    variables = tuple(Variable(f"x{index}") for index in range(size))
    return StatedProblem(variables, objective, tuple(Constraint(row, "<=", "row") for row in rows))


def sparse(size, number, degree, weights=(1,)):
    """Random products, and every variable at a weight of 1."""
    linear = Polynomial.linear(range(size), [1] * size)
    return stated(size, products(random.Random(size), size, number, degree, weights) + linear)


def rows_of(size, number, terms, degree, weights=(1,), most=1):
    draw = random.Random(size)
    rows = [products(draw, size, terms, degree, weights) + -most for _ in range(number)]
    return stated(size, Polynomial.linear([0, 1], [1, 2]), rows)


def compiled(problem, **chosen):
    return hubo_compiler.compile(problem, **{"lowering": "arithmetic", "threshold": 0} | chosen)


CLOSE = {
    "dense": (spin_glass(58), {}),
    "dense in batches": (spin_glass(20), {"max_qubits": 60}),
    "dense in place": (spin_glass(20), VOLUME),
    "dense by phases": (spin_glass(12), PHASE),
    "squares": (models.labs(16), {}),
    "an adder that begins before its products end": (sparse(100, 600, 5), {}),
    "the same in place": (sparse(150, 600, 5), VOLUME),
    "a bucket that begins before its products end": (sparse(80, 600, 4, [3]), {}),
    "buckets in place": (sparse(80, 600, 4, [3, 5]), VOLUME),
    "a bucket under a limit": (sparse(80, 900, 4, [3]), VOLUME | {"max_qubits": 2000}),
    "one-hot permutations": (
        models.tsp([[abs(a - b) for a in range(16)] for b in range(16)]),
        PERMUTED,
    ),
    "long products by phases": (sparse(30, 40, 4), PHASE),
    "rows of one AND": (rows_of(300, 200, 3, 1), {}),
    "rows side by side": (rows_of(60, 40, 12, 1, range(1, 30), 100), VOLUME),
    "rows of products by phases": (rows_of(40, 30, 3, 6), PHASE | {"uncompute": "unitary"}),
}
LOOSE = {
    "rows of products": (rows_of(200, 40, 20, 3, [1, 2], 10), VOLUME),
    "the same under a limit": (rows_of(200, 40, 20, 3, [1, 2], 10), VOLUME | {"max_qubits": 1500}),
    "narrow products": (rows_of(30, 12, 3, 5), PHASE | {"uncompute": "measured", "max_qubits": 0}),
}


def within_its_limit(problem, chosen):
    """A limit of 0 stands for the least that works."""
    if chosen.get("max_qubits") != 0:
        return compiled(problem, **chosen)
    with pytest.raises(QubitLimitError) as refusal:
        compiled(problem, **chosen | {"max_qubits": 1})
    return compiled(problem, **chosen | {"max_qubits": refusal.value.least})


@pytest.mark.parametrize("case", CLOSE)
def test_the_structure_alone_gives_a_close_bound(case):
    walked, outlined = walked_and_outlined(within_its_limit(*CLOSE[case])._compiled)
    assert outlined.depth_is_bound and not outlined.is_loose
    for name in DEPTHS:
        assert 1 <= getattr(outlined, name) / getattr(walked, name) <= 1.25, name


@pytest.mark.parametrize(("shape", "chosen"), [((60, 150, 5), {}), ((30, 40, 4), PHASE)])
def test_a_few_products_alone_are_within_half_again(shape, chosen):
    size, terms, degree = shape
    problem = stated(size, products(random.Random(size), size, terms, degree))
    walked, outlined = walked_and_outlined(compiled(problem, **chosen)._compiled)
    assert (outlined.cnots, outlined.active_volume) == (walked.cnots, walked.active_volume)
    for name in DEPTHS:
        assert 1 <= getattr(outlined, name) / getattr(walked, name) <= 1.5, name


@pytest.mark.parametrize("case", LOOSE)
def test_a_loose_bound_gives_way_to_a_walk(case):
    circuit = within_its_limit(*LOOSE[case])._compiled
    walked, outlined = walked_and_outlined(circuit)
    assert outlined.is_loose and outlined.t_depth > 1.5 * walked.t_depth
    block, setting = circuit.iteration(0), (circuit.qubits, True, ERROR)
    assert measures.measure(block, *setting, most_steps=1) == walked
    repeated = measures.measure(Repeat(block, 10**9), *setting, most_steps=1)
    assert (repeated.cnots, repeated.t_depth) == (10**9 * walked.cnots, 10**9 * walked.t_depth)


def test_a_loose_bound_stands_where_the_walk_would_be_too_long(monkeypatch):
    circuit = within_its_limit(*LOOSE["rows of products"])._compiled
    monkeypatch.setattr(measures, "_LONGEST_WALK", 1000)
    found = measures.measure(circuit.iteration(0), circuit.qubits, True, ERROR, most_steps=1)
    assert found == walked_and_outlined(circuit)[1]


@pytest.mark.parametrize("chosen", [VOLUME, {"max_qubits": 330}, {"constructions": "depth"}])
def test_derived_values_that_overlap(chosen):
    draw, x = random.Random(1), sympy.symbols("x:30")
    sums = (sum(draw.randint(1, 30) * bit for bit in draw.sample(x, 8)) for _ in range(20))
    circuit = compiled(sum(sympy.Abs(each - 50) for each in sums), **chosen)._compiled
    walked, outlined = walked_and_outlined(circuit)
    for name in DEPTHS:
        assert 1 <= getattr(outlined, name) / getattr(walked, name) <= 1.25, name


@pytest.mark.parametrize("chosen", [{}, VOLUME | {"max_qubits": 9000}])
def test_the_bound_in_a_report_against_the_text(chosen):
    program = compiled(sparse(200, 4000, 5), **chosen)
    iteration, found = program.report["iteration"], walk_of_the_text(program)
    assert iteration["cnots"] == found["cnots"] and not iteration["cnots_is_bound"]
    for name in ("toffoli_depth", "reaction_depth"):
        assert iteration[f"{name}_is_bound"] and 1 <= iteration[name] / found[name] <= 1.25, name


def test_a_long_circuit_is_walked_if_its_depth_is_part_of_the_goal():
    program = compiled(sparse(200, 4000, 5), optimize="volume", presolve=False)
    assert SearchTotals(program._compiled, program.options).measures.depth_is_bound
    assert_report_is_the_walk(program)


def random_problem(draw):
    size = draw.choice([12, 30, 100])

    def style():
        weights = draw.choice([[1], [3], [1, 2], [2, 6, -4], range(1, 100), range(-5000, 5000)])
        return draw.choice([1, 2, 3, 5]), weights, draw.choice([0, 0, 0, 0.05, 0.5])

    parts = (products(draw, size, draw.choice([5, 60, 200]), *style()) for _ in range(2))
    terms, alike = draw.choice([2, 3, 8, 40]), style()
    sums = [products(draw, size, terms, *alike) for _ in range(draw.choice([0, 1, 200 // terms]))]
    rows = [row + -sum(int(abs(part.weights).sum()) for part in row.parts) // 2 for row in sums]
    return stated(size, Polynomial.sum(parts), rows)


@settings(max_examples=30)
@given(
    seed=st.integers(0, 10**6),
    constructions=st.sampled_from(["t-count", "volume", "depth"]),
    uncompute=st.sampled_from(["measured", "unitary"]),
    ancillas=st.sampled_from([None, 150, 700]),
)
def test_any_bound_is_close_or_says_that_it_is_not(seed, constructions, uncompute, ancillas):
    problem = random_problem(random.Random(seed))
    limit = ancillas and len(problem.variables) + ancillas
    try:
        program = compiled(
            problem, constructions=constructions, uncompute=uncompute, max_qubits=limit
        )
    except (InfeasibleError, QubitLimitError):
        assume(False)
    assert_outlines_hold(program._compiled)
