"""Local search by exchange chains, against brute force and against its own circuit."""

import itertools
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from sympy import Eq, symbols

import hubo_compiler
from hubo_compiler import HuboError, models
from hubo_compiler.frontend.grids import assignment_problem
from hubo_compiler.ir.circuit import count
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.neighbourhood import Neighbourhood
from hubo_compiler.search.exchange_chains import local_search
from hubo_compiler.search.exchange_chains.rounds import simulated
from hubo_compiler.search.exchange_chains.tours import Tours
from tests.circuits.state_preparation.cases import (
    basis_of,
    exchanges,
    random_distances,
    tour_length,
)
from tests.circuits.state_preparation.sparse import simulate


def prepared(problem, constraints=None, **keywords):
    keywords = {"encoding": "pf", "lowering": "arithmetic", "prepare": "feasible", **keywords}
    return hubo_compiler.compile(problem, constraints, **keywords)


def improve(program, **keywords):
    return hubo_compiler.solve(program, local_search=True, **keywords)


def square_by_hand(extra=()):
    cells = np.array(symbols("y0:16")).reshape(4, 4)
    objective = (cells * random_distances(4, 2, False)).sum() + 90 * cells[0, 0] * cells[1, 1]
    lines = [Eq(sum(line), 1) for line in (*cells, *cells.T)]
    return prepared(objective, [*lines, *(rule(cells) for rule in extra)], sense="max")


@pytest.mark.parametrize("fixed", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_it_starts_from_the_nearest_neighbour_tour_and_only_improves(seed, fixed):
    distances = random_distances(9, seed, symmetric=False)
    tour = [0]
    while len(tour) < 9:
        tour.append(min(sorted(set(range(9)) - set(tour)), key=distances[tour[-1]].__getitem__))
    program = prepared(models.tsp(distances, fix_first_city=fixed))
    result = improve(program, seed=seed)
    values = [each.value for each in result.history if each.improved]
    assert values[0] == tour_length(distances, tour)
    assert values == sorted(set(values), reverse=True)
    assert result.value == values[-1] == tour_length(distances, result.solution)
    assert result.queries <= 5 * 9**3


def test_it_leaves_a_poor_tour_and_repeats_with_its_seed():
    distances = random_distances(10, 5)
    program = prepared(models.tsp(distances))
    first, again = (improve(program, seed=3, initial=range(10)) for _ in range(2))
    assert first.history == again.history
    assert first.value < first.history[0].value == tour_length(distances, range(10))


def test_limits_are_kept():
    program = prepared(models.tsp(random_distances(10, 5)))
    result = improve(program, max_queries=40)
    assert result.queries <= 40 and "budget" in result.stopped
    assert improve(program, good_enough=10**6).queries == 0
    with pytest.raises(HuboError, match="from 1 to 4"):
        improve(program, max_chain=5)


def test_the_gates_counted_are_those_of_its_circuits():
    program = prepared(models.tsp(random_distances(7, 5)))
    run, counts = local_search(program._compiled, seed=1, max_chain=1)
    circuit = program.neighbourhood([3, 1, 0, 2, 6, 5, 4], start=2)._compiled
    rounds = (circuit.circuit("search", None, each.iterations) for each in run.history[1:])
    assert counts == sum((count(each.body) for each in rounds), Counts())


@pytest.mark.parametrize(
    "program",
    [
        lambda: prepared(models.tsp(random_distances(5, 1, False) * 10**17 / 3)),
        lambda: prepared(assignment_problem(*(random_distances(4, s) + 1 for s in (1, 2)), "qap")),
        lambda: square_by_hand([lambda cells: cells[0, 1] + cells[2, 3] <= 1]),
    ],
)
def test_values_of_permutations_match_the_problem(program):
    tours = Tours(program()._compiled.model)
    columns = np.array(list(itertools.permutations(range(4)))).T
    stated = [tours.problem.value(point) for point in tours.points(columns).T]
    unit = Fraction(1 if tours.problem.sense == "min" else -1, tours.problem.objective.denominator)
    found = zip(tours.scores(columns).tolist(), tours.feasible(columns), strict=True)
    assert [score * unit if feasible else None for score, feasible in found] == stated


def test_it_maximises_and_avoids_an_infeasible_greedy_start():
    greedy = improve(square_by_hand(), max_queries=0).assignment
    names = [name for name, value in greedy.items() if value]
    program = square_by_hand([lambda cells: sum(symbols(names)) <= 2])
    result = improve(program)
    assert program.evaluate(result.assignment) == result.value >= result.history[0].value
    with pytest.raises(HuboError, match="breaks a constraint"):
        improve(program, initial=greedy)


def test_a_simulated_round_has_the_distribution_of_the_circuit():
    distances = random_distances(6, 8, symmetric=False)
    program = prepared(models.tsp(distances)).neighbourhood(range(6), length=2, start=3)
    compiled, (chain,) = program._compiled, program._compiled.model.start
    assert isinstance(chain, Neighbourhood)
    threshold = tour_length(distances, range(6))
    state = simulate(compiled.circuit("search", compiled.model.level(threshold), 1).body)
    measure = simulated(Tours(compiled.model), chain, np.random.default_rng(0))
    draws = Counter(None if (tour := measure(1)) is None else tuple(tour) for _ in range(4000))
    qubit = {bit: place for place, bit in enumerate(compiled.model.key)}
    assert 1 < len(draws) <= chain.size
    for tour in exchanges(chain.reference, [3, 4]):
        key = sum(1 << qubit[bit] for bit in qubit if basis_of(chain.groups, tour) >> bit & 1)
        better = tour_length(distances, [0, *(city + 1 for city in tour)]) < threshold
        assert draws[tour] / 4000 == pytest.approx(abs(state.get(key, 0)) ** 2 * better, abs=0.03)


def test_it_runs_on_the_circuits_themselves():
    distances, rng = random_distances(5, 3, symmetric=False), np.random.default_rng(0)

    def sample(compiled, threshold, iterations):
        circuit = compiled.circuit("search", compiled.model.level(threshold), iterations)
        state = simulate(circuit.body)
        key = list(state)[rng.choice(len(state), p=np.abs(list(state.values())) ** 2)]
        return [key >> place & 1 for place in range(len(compiled.model.key))]

    worst = max(itertools.permutations(range(5)), key=lambda tour: tour_length(distances, tour))
    compiled = prepared(models.tsp(distances))._compiled
    run, _ = local_search(compiled, seed=0, initial=worst, sample=sample, max_queries=12)
    tour = compiled.model.problem.grid.read(run.best.point)
    assert tour_length(distances, tour) == run.best.value < tour_length(distances, worst)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1, 2, 3],), "list each of"),
        (([0, 1, 2, 3, 3],), "list each of"),
        (([0, 1, 2, 3, 9],), "list each of"),
        ((7,), "must be a dict"),
        (({"x_1_2": 1},), "no permutation"),
        ((range(5), 3), "from 1 to 2"),
        ((range(5), 1.5), "whole number"),
        ((range(5), 1, 4), "from 0 to 3"),
    ],
)
def test_a_bad_neighbourhood_is_refused(arguments, message):
    with pytest.raises(HuboError, match=message):
        prepared(models.tsp(random_distances(5, 1))).neighbourhood(*arguments)


def test_problems_that_are_no_single_permutation_are_refused():
    uniform = prepared(models.tsp(random_distances(4, 1)), prepare="uniform")
    with pytest.raises(HuboError, match="--prepare feasible"):
        local_search(uniform._compiled)
    with pytest.raises(HuboError, match="other key bits"):
        local_search(square_by_hand([lambda cells: cells[0, 0] <= symbols("z")])._compiled)
