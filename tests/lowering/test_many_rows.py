"""Rows that are counted in bulk must give what their gates give, one by one."""

import random
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import hubo_compiler
from hubo_compiler.circuits.outlines import outline_of
from hubo_compiler.cost.measures import measure
from hubo_compiler.ir.circuit import count, primitives
from hubo_compiler.ir.cost import FEWEST_T
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import exact
from hubo_compiler.ir.model import Condition, Range
from hubo_compiler.ir.polynomial import Polynomial, Products
from hubo_compiler.ir.problem import RELATIONS, Constraint, StatedProblem, Variable
from hubo_compiler.lowering.arithmetic.bit_heap import merged
from hubo_compiler.lowering.arithmetic.budget import UNLIMITED, AncillaBudget
from hubo_compiler.lowering.arithmetic.conditions import ConditionTests, RowTest
from hubo_compiler.lowering.arithmetic.conjunctions import none_of
from hubo_compiler.lowering.arithmetic.flag import none_violated
from hubo_compiler.lowering.arithmetic.members import GroupDecoder
from hubo_compiler.lowering.arithmetic.wiring import PLAIN_FRAME
from hubo_compiler.lowering.phase import feasibility
from hubo_compiler.options import Options
from hubo_compiler.passes.normalise import normalise
from hubo_compiler.passes.size_registers import size_registers


def random_conditions(rng, number):
    for index in range(number):
        terms, most = rng.choice([2, 3, 5, 9, 15, 40]), rng.choice([1, 3, 12, 300, 2**40, 2**70])
        pool = [rng.randint(1, most) for _ in range(rng.choice([1, terms]))]
        weights = [rng.choice(pool) * rng.choice([1, 1, -1]) for _ in range(terms)]
        constant = -sum(rng.sample(weights, terms // 2))
        span = Range(*(constant + sum(end(0, w) for w in weights) for end in (min, max)))
        polynomial = Polynomial.linear(sorted(rng.sample(range(40), terms)), weights, constant)
        yield Condition(polynomial, rng.choice(["<=", "<=", "==", "even"]), str(index), range=span)


@pytest.mark.parametrize(("seed", "ancillas"), [(0, UNLIMITED), (1, UNLIMITED), (2, 30)])
def test_a_row_declares_the_counts_and_the_outline_of_its_gates(seed, ancillas):
    conditions = list(random_conditions(random.Random(seed), 60))
    decoder, budget = GroupDecoder((), True, "shared"), AncillaBudget(ancillas, FEWEST_T)
    tests = ConditionTests(conditions, decoder, FEWEST_T).violations(budget)
    counted = [test for test in tests if isinstance(test, RowTest)]
    assert 10 < len(counted) < len(tests)
    for test in counted:
        gates = [op for step in test.build(PLAIN_FRAME)[0] for op in primitives(step)]
        assert test.setup == sum(map(count, gates), Counts())
        assert all(qubit < PLAIN_FRAME.free + test.live for op in gates for qubit in op.qubits)
    every = merged(tests)
    lazy, eager = none_violated(tests, every).build(PLAIN_FRAME), none_of(every).build(PLAIN_FRAME)
    assert lazy[1] == eager[1]
    declared, built = outline_of(lazy[0]), outline_of(eager[0])
    # The rows know which measurements wait for no shared qubit, and estimate overlap their own way.
    own = {"waits": None, "measurements": None, "off_chain": 0, "overlap": 0}
    assert replace(declared, **own) == replace(built, **own)
    assert declared.waits == (built.waits if every.setup.unands else (1, 0))
    assert declared.most_measurements[0] == built.most_measurements[0]
    assert 0 <= built.most_measurements[1] - declared.most_measurements[1] <= len(counted)


def random_problem(rng, variables, rows):
    """Rows with repeated and negated variables, which the point of all lower bounds meets."""
    constraints = []
    for index in range(rows):
        degree = 2 if index % 7 == 6 else 1
        shape = rng.randint(1, 5), degree
        literals = np.array([rng.randrange(2 * len(variables)) for _ in range(np.prod(shape))])
        scale = rng.choice([1, 1, 6, 2**64 if len(variables) < 5 else 4])
        weights = exact([scale * rng.randint(-6, 6) for _ in range(shape[0])])
        left = Polynomial((Products(weights, literals.reshape(shape)),))
        relation = rng.choice(list(RELATIONS))
        shift = {"<": -2, "<=": -1, "==": 0}.get(relation, 1)
        constant = shift - value_of(left, [each.lower for each in variables])
        constraints.append(Constraint(left + constant, relation, f"row {index}"))
    return StatedProblem(variables, Polynomial.linear(range(len(variables))), tuple(constraints))


def value_of(polynomial, point):
    total = polynomial.constant
    for part in polynomial.parts:
        if not isinstance(part, Products):
            pairs = zip(part.weights.tolist(), part.variables.tolist(), strict=True)
            total += sum(weight * (sum(point[v] for v in row) % 2) for weight, row in pairs)
            continue
        for weight, row in zip(part.weights.tolist(), part.literals.tolist(), strict=True):
            for each in row:
                weight *= 1 - point[each // 2] if each % 2 else point[each // 2]
            total += weight
    return total


@pytest.mark.parametrize("seed", range(3))
def test_rows_over_bits_keep_their_verdicts_and_lie_within_their_bounds(seed):
    variables = (Variable("a"), Variable("n", -2, 3), Variable.spin("s"), Variable("k", 2, 2))
    problem = random_problem(random.Random(seed), variables, 60)
    model = size_registers(normalise(problem, Options()), Options())
    for stated, condition in zip(problem.constraints, model.conditions, strict=True):
        values = []
        for bits in product((0, 1), repeat=len(model.key)):
            point = [
                value_of(Polynomial.linear(d.bits, d.weights, d.offset), bits) for d in model.digits
            ]
            values.append(value_of(condition.polynomial, bits))
            holds = RELATIONS[stated.relation](value_of(stated.polynomial, point), 0)
            assert RELATIONS[condition.relation](values[-1], 0) == holds
        assert condition.range == (min(values), max(values))


@pytest.mark.parametrize("rotation", ["rz", "ry"])
@pytest.mark.parametrize("value_register", ["shared", "separate"])
def test_phase_checks_counted_at_once_match_their_gates(rotation, value_register, monkeypatch):
    problem = random_problem(random.Random(5), tuple(map(Variable, "abcdefgh")), 50)
    options = {"lowering": "phase", "rotation": rotation, "value_register": value_register}
    one_by_one = hubo_compiler.compile(problem, **options).report["iteration"]
    monkeypatch.setattr(feasibility, "MOST_WALKED_SUMS", 0)
    program = hubo_compiler.compile(problem, **options)
    assert program.report["iteration"] == one_by_one
    compiled = program._compiled
    block, setting = compiled.iteration(None), (compiled.qubits, False, Fraction(1, 10**9))
    assert count(block) == sum(map(count, primitives(block)), Counts())
    walked, outlined = measure(block, *setting), measure(block, *setting, most_steps=0)
    assert (outlined.cnots, outlined.active_volume) == (walked.cnots, walked.active_volume)
    assert walked.t_depth <= outlined.t_depth
    assert walked.toffoli_depth <= outlined.toffoli_depth
    assert walked.reaction_depth <= outlined.reaction_depth
