"""Shallow oracles keep the promise, declare what they emit, and trade depth for qubits."""

from dataclasses import replace
from fractions import Fraction
from importlib import import_module
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hubo_compiler
from benchmarks.problems import labs, qubo, sk, tour
from hubo_compiler import models
from hubo_compiler.circuits.carry_save import CarrySaveAdder
from hubo_compiler.circuits.logic import multi_controlled_phase
from hubo_compiler.cost.measures import measure
from hubo_compiler.errors import QubitLimitError
from hubo_compiler.ir.circuit import Block, count
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.evaluation import numerators
from hubo_compiler.ir.keys import bits_of_keys
from hubo_compiler.ir.polynomial import Polynomial
from hubo_compiler.ir.problem import Constraint, StatedProblem, Variable
from hubo_compiler.verify.from_ir import instructions
from hubo_compiler.verify.simulation.simulator import Simulator
from tests.helpers.problems import problems, thresholds
from tests.helpers.promise import assert_promise, options, squeezed
from tests.lowering import test_derived_values as derived
from tests.lowering.arithmetic.bits import packed, run
from tests.lowering.derived_models import random_model
from tests.lowering.test_counts import expanded_counts

SHALLOW = {"optimize": "depth", "lowering": "arithmetic"}
FIXED = SHALLOW | {"presolve": False, "prepare": "uniform"}
ERROR = Fraction(1, 1000)


def walked(block, qubits, measured=True):
    return measure(block, qubits, measured, ERROR, most_steps=10**8)


def assert_declared(compiled, level, within=None):
    """The counts are exact, and neither the outlines nor the planned path are below the walk."""
    block, measured = compiled.iteration(level), compiled.oracle.measured_uncompute
    assert expanded_counts(block) == count(block)
    walk = walked(block, compiled.qubits, measured)
    bound = measure(block, compiled.qubits, measured, ERROR, most_steps=0)
    assert bound.cnots >= walk.cnots if bound.cnots_is_bound else bound.cnots == walk.cnots
    assert count(block).path.toffolis(measured) >= walk.toffoli_depth
    for name in ("toffoli_depth", "reaction_depth", "t_depth"):
        assert getattr(walk, name) <= getattr(bound, name), name
        assert not within or getattr(bound, name) <= within * getattr(walk, name), name
    return walk


def assert_marks(compiled):
    """The oracle marks the feasible keys up to the median and cleans up. Returns the level."""
    model = compiled.model
    keys = model.start_space.every_key()
    bits, valid = bits_of_keys(model, keys)
    for group in model.groups:
        valid &= bits[list(group.members)].sum(axis=0) == 1
    # Each condition here is an inequality or a clause.
    for condition in model.conditions:
        valid &= condition.guards | (numerators(condition.polynomial, bits) <= 0)
    values = numerators(model.objective, bits)
    level = int(np.median(values)) + 1
    state, signs = run(compiled.oracle.marking(level, Fraction(1)), compiled.qubits, keys)
    assert signs == packed(valid & (values < level))
    assert not any(state[len(keys) :])
    return level


def formula(variables, clauses, length, hard):
    draw = np.random.default_rng(1)
    chosen = np.argsort(draw.random((clauses, variables)))[:, :length]
    terms = [(1, row) for row in (2 * chosen + draw.integers(0, 2, chosen.shape)).tolist()]
    names = tuple(Variable(f"x{index}") for index in range(variables))
    if not hard:
        return StatedProblem(names, Polynomial.from_terms(terms))
    false = (Constraint(Polynomial.from_terms([term]), "==", "clause") for term in terms)
    return StatedProblem(names, Polynomial.linear([0]), tuple(false))


@settings(max_examples=40)
@given(st.lists(st.integers(0, 9) | st.integers(0, 2), min_size=1, max_size=14))
def test_a_carry_save_adder_adds_with_the_size_that_it_plans(heights):
    adder, bits = CarrySaveAdder.shallowest(tuple(heights)), sum(heights)
    columns = [part.tolist() for part in np.split(np.arange(bits), np.cumsum(heights)[:-1])]
    steps, digits = adder.build(columns, bits)
    block, qubits = (
        Block("sum", Counts(ands=adder.size.ands), lambda: steps),
        bits + adder.size.ancillas,
    )
    keys = np.random.default_rng(0).random((bits, 200)) < np.linspace(0, 1, 200)
    state, _ = run(block, qubits, keys)
    totals = sum(keys[column].sum(axis=0) << place for place, column in enumerate(columns))
    for place, digit in enumerate(digits):
        assert sum(state[qubit] for qubit in digit) == packed((totals >> place) & 1)
    walk = walked(block, qubits)
    assert walk.cnots == adder.size.cnots
    assert walk.toffoli_depth <= adder.size.layers


def test_a_wide_sum_takes_logarithmic_depth():
    assert CarrySaveAdder.shallowest((1000,) * 64).size.layers <= 10 + 1 + 6


@pytest.mark.parametrize("clean", range(1, 12))
def test_a_shallow_phase_on_few_clean_qubits(clean):
    phase = multi_controlled_phase(range(13), range(13, 13 + clean), shallow=True)
    keys = (np.arange(2**13) >> np.arange(13)[:, None]) & 1
    state, signs = run(Block.of("phase", phase), 13 + clean, keys)
    assert signs == 1 << (2**13 - 1)
    assert state == [*map(packed, keys), *[0] * clean]


def test_a_shallow_phase_is_far_from_a_chain():
    phase = multi_controlled_phase(range(1000), range(1000, 1100), shallow=True)
    assert walked(Block.of("phase", phase), 1100).toffoli_depth < 60


@settings(max_examples=6)
@given(data=st.data())
def test_the_promise_under_any_limit(data):
    problem = data.draw(problems(bits=5))
    chosen = data.draw(options(presolve=False, **SHALLOW))
    share = data.draw(st.sampled_from([None, None, 0, 0.3, 0.7]))
    program = problem.compile(**chosen) if share is None else squeezed(problem, chosen, share)
    assert_promise(problem, program, data.draw(thresholds(problem)))
    assert_declared(program._compiled, 0)


@pytest.mark.parametrize("seed", range(0, 9, 2))
def test_derived_values(seed):
    model, share = random_model(seed, ["one-hot", "asc", "pf"][seed % 3]), seed // 3 / 3
    compiled = (
        derived.squeezed(model, share, **SHALLOW) if share else derived.lowered(model, **SHALLOW)
    )
    assert_declared(compiled, assert_marks(compiled))


@pytest.mark.parametrize("limit", [None, 40])
def test_other_phases_and_the_value_circuit(limit):
    problem = models.knapsack([3, 5, 7, 11, 13, 6], [4, 5, 9, 10, 15, 7], 24)
    compiled = hubo_compiler.compile(problem, **FIXED, max_qubits=limit)._compiled
    model, level = compiled.model, -12
    keys = model.start_space.every_key()
    values = numerators(model.objective, keys) - level
    marked = (values < 0) & (numerators(model.conditions[0].polynomial, keys) <= 0)
    oracle = instructions(compiled.oracle.marking(level, Fraction(1, 3)))
    amplitudes = Simulator(keys, compiled.qubits).run(oracle).outcome(compiled.qubits).amplitudes
    assert np.allclose(amplitudes / amplitudes[0], np.exp(1j * np.pi * marked / 3))

    state, _ = run(compiled.oracle.evaluation(level).block, compiled.qubits, keys)
    digits = [packed((values >> place) & 1) for place in range(model.value_width)]
    assert state == [*map(packed, keys), *digits, *[0] * compiled.registers["ancilla"]]


CASES = {
    "sk": (sk(24), {}, 14),
    "qubo": (qubo(12), {}, 16),
    "labs": (labs(14), {}, 18),
    "tour": (tour(6), {"encoding": "one-hot"}, 20),
    "coded tour": (tour(6), {"encoding": "asc"}, 22),
    "knapsack": (models.knapsack(range(1001, 1013), range(3000, 3240, 20), 20_000), {}, 16),
    "soft clauses": (formula(12, 100, 7, hard=False), {}, 16),
    "hard clauses": (formula(12, 100, 7, hard=True), {}, 16),
}


@pytest.mark.parametrize("name", CASES)
def test_each_kind_of_problem_is_shallow(name):
    problem, chosen, most = CASES[name]
    program = hubo_compiler.compile(problem, **FIXED, **chosen)
    assert assert_declared(program._compiled, 3, within=1.5).toffoli_depth <= most
    assert program.verify().passed


@pytest.mark.parametrize(
    ("problem", "toffolis", "depth"),
    [(sk(64), 2100, 14), (sk(128), 8300, 18), (qubo(32), 1500, 17)],
)
def test_ceilings(problem, toffolis, depth):
    compiled = hubo_compiler.compile(problem, **FIXED)._compiled
    block = compiled.iteration(None)
    bound = measure(block, compiled.qubits, True, ERROR, most_steps=0)
    assert count(block).ands <= toffolis
    assert bound.toffoli_depth <= depth
    assert bound.reaction_depth <= 2 * depth


def test_very_many_clauses_become_one_condition(monkeypatch):
    monkeypatch.setattr(import_module("hubo_compiler.passes.normalise"), "_MANY_CLAUSES", 10)
    clauses = formula(8, 20, 3, hard=True)
    at_most_five = Constraint(Polynomial.linear(range(8), constant=-5), "<=", "few")
    problem = replace(clauses, constraints=(*clauses.constraints, at_most_five))
    program = hubo_compiler.compile(problem, **FIXED)
    assert len(program._compiled.model.conditions) == 2
    assert program.verify().passed


@pytest.mark.parametrize("problem", [sk(14), labs(10), formula(10, 40, 4, hard=True)])
def test_depth_is_traded_for_width_down_to_the_narrowest_circuit(problem):
    with pytest.raises(QubitLimitError) as refusal:
        hubo_compiler.compile(problem, lowering="arithmetic", max_qubits=1)
    widest = hubo_compiler.compile(problem, **FIXED)._compiled.qubits
    depths = []
    for limit in np.geomspace(refusal.value.least, widest, 4).round().astype(int).tolist():
        program = hubo_compiler.compile(problem, **FIXED, max_qubits=limit)
        assert program._compiled.qubits <= limit
        level = assert_marks(program._compiled)
        depths.append(assert_declared(program._compiled, level).toffoli_depth)
    assert all(wider < narrower for narrower, wider in pairwise(depths))
