"""The emitted circuits of guided starts, against `program.chance` and against Grover's formula."""

import math
import re
from collections import defaultdict

import pytest
from sympy import Eq, Ne, symbols

import hubo_compiler
from hubo_compiler import Problem
from hubo_compiler.ir.circuit import count, primitives
from hubo_compiler.ir.counts import Counts
from tests.helpers.simulation import Simulation

a, b, c, d, e, n = symbols("a:e n")
WARM, QAOA = {"prepare": "warm", "flips": 1}, {"prepare": "qaoa", "layers": 1}

CASES = {
    "knapsack": (Problem(-3 * a - 4 * b - 2 * c - 5 * d, [2 * a + 3 * b + 2 * c + 4 * d <= 5]), -4),
    "plain": (Problem(a * b - 2 * b * c + 3 * a * c * d - a + d), 0),
    "dead ends": (Problem(a - 2 * b + c - d, [Eq(2 * a + b + 3 * c + d, 4), a - b <= 0]), 1),
    "integer": (Problem(n * a - n, [n + 2 * a <= 4], integers={n: (0, 5)}), -2),
    "group": (Problem(a + 2 * b - c * d + 2 * d, one_hot=[[a, b, c]]), 1),
    "unequal": (Problem(a + b - c, [Ne(a + b - c, -1)]), 1),
}


def measured(program, text):
    """The probability of each assignment. Every qubit after the key must be 0."""
    width, chances = len(program._compiled.model.key), defaultdict(float)
    text = re.sub(r"(c\[\d+\] = measure key.*\n?)+\Z", "", text)
    for bits, amplitude in Simulation(text).state().items():
        if abs(amplitude) > 1e-7:
            assert not any(bits[width:])
            assignment = program.decode(bits[:width])
            chances[assignment and tuple(assignment.items())] += abs(amplitude) ** 2
    return chances


def check(program, threshold):
    before = measured(program, program.qasm3("prepare"))
    before.pop(None, None)
    for assignment, chance in before.items():
        assert chance == pytest.approx(program.chance(dict(assignment)), abs=1e-9)

    def marked(chances):
        values = {each: program.evaluate(each and dict(each)) for each in chances}
        return sum(chances[k] for k, v in values.items() if v is not None and v < threshold)

    after = measured(program, program.qasm3("search", threshold=threshold, iterations=2))
    assert 0 < marked(before) < 1
    assert marked(after) == pytest.approx(math.sin(5 * math.asin(marked(before) ** 0.5)) ** 2)
    block = program._compiled.start.block
    assert count(block) == sum(map(count, primitives(block)), Counts())
    assert program.verify().passed


@pytest.mark.parametrize("lowering", ["arithmetic", "phase"])
@pytest.mark.parametrize("start", [WARM, QAOA], ids=["warm", "qaoa"])
@pytest.mark.parametrize("name", CASES)
def test_amplitudes_match_and_two_iterations_amplify(name, start, lowering):
    problem, threshold = CASES[name]
    check(hubo_compiler.compile(problem, lowering=lowering, **start), threshold)


@pytest.mark.parametrize(
    ("encoding", "size", "centre"),
    [("one-hot", 6, 1), ("asc", 2, 1), ("dsc", 5, 4), ("pf", 9, 3), ("or", 5, 0)],
)
def test_a_group_leans_toward_its_member(encoding, size, centre):
    members = symbols(f"m:{size}")
    problem = Problem(sum(i * m for i, m in enumerate(members)) + a, one_hot=[members])
    keywords = {"encoding": encoding, "lowering": "arithmetic", "initial": {members[centre]: 1}}
    program = hubo_compiler.compile(problem, prepare="warm", flips=0.5, **keywords)
    assert program.chance({members[centre]: 1}) == pytest.approx(0.75**2)
    assert program.chance({members[centre - 1]: 1}) == pytest.approx(0.75 * 0.25 / (size - 1))
    check(program, 1)


@pytest.mark.parametrize(("start", "name"), [(WARM, "knapsack"), (QAOA, "unequal")])
def test_the_narrowest_circuit_and_penalties_are_right_too(start, name):
    problem, threshold = CASES[name]
    with pytest.raises(hubo_compiler.errors.QubitLimitError) as refusal:
        hubo_compiler.compile(problem, lowering="arithmetic", max_qubits=1, **start)
    least = refusal.value.least
    narrow = hubo_compiler.compile(problem, lowering="arithmetic", max_qubits=least, **start)
    assert narrow.report["qubits"]["total"] <= least
    check(narrow, threshold)
    penalised = hubo_compiler.compile(
        problem, lowering="arithmetic", constraint_mode="penalty", **start
    )
    check(penalised, threshold)


def test_a_knapsack_starts_only_in_packings_that_fit():
    program = hubo_compiler.compile(CASES["knapsack"][0], **WARM)
    packings = measured(program, program.qasm3("prepare"))
    assert len(packings) == 8
    assert all(program.evaluate(dict(each)) is not None for each in packings)
