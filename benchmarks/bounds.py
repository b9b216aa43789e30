"""The depths that a report gives for long circuits, beside those of a walk over every gate."""

import random
import tempfile
from pathlib import Path

import hubo_compiler
from benchmarks.markdown import flags, measure, table
from benchmarks.page import publish
from benchmarks.problems import labs, qubo, sk, tour, write_formula
from benchmarks.scale import knapsack_rows
from hubo_compiler.cost.gate_counter import GateCounter
from hubo_compiler.cost.totals import SearchTotals
from hubo_compiler.ir.polynomial import Polynomial
from hubo_compiler.ir.problem import StatedProblem, Variable

_PROMISED = 1.5


def sparse(size: int, terms: int, degree: int) -> StatedProblem:
    """The sum of random products of so many bits."""
    draw = random.Random(1)
    products = ([2 * bit for bit in draw.sample(range(size), degree)] for _ in range(terms))
    variables = tuple(Variable(f"x{index}") for index in range(size))
    return StatedProblem(variables, Polynomial.from_terms((1, each) for each in products))


def row(name: str, problem: StatedProblem, goal: str, **options: object) -> list[object]:
    chosen = {"lowering": "arithmetic", "constructions": goal} | options
    program = hubo_compiler.compile(problem, **chosen)
    iteration, compiled = program.report["iteration"], program._compiled
    totals = SearchTotals(compiled, program.options)
    counter = GateCounter("logical", compiled.oracle.measured_uncompute, totals.rotation_error)
    walked = counter.tally(totals.iteration_block, compiled.qubits).depths
    ratios = [iteration[f"{kind}_depth"] / depth for kind, depth in walked._asdict().items()]
    if not all(1 <= ratio <= _PROMISED for ratio in ratios):
        raise SystemExit(f"{name}{flags(options)}: the depths are {ratios} times the walk's")
    depths = [measure(iteration, "toffoli_depth"), walked.toffoli]
    return [name + flags(options), goal, iteration["cnots"], *depths, f"{max(ratios):.2f}"]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.lp"
        path.write_text(knapsack_rows(3000), encoding="utf-8")
        rows = hubo_compiler.load(path)
        formula = hubo_compiler.load(write_formula(Path(folder) / "7.cnf", 100, 20_000, 7))
    cases = {
        "sk256": (sk(256), {}, 1000),
        "qubo128": (qubo(128), {}, 1000),
        "labs128": (labs(128), {}, 3000),
        "50 cities": (tour(50), {"prepare": "feasible"}, 3000),
        "20,000 products of 5 bits": (sparse(400, 20_000, 5), {}, 10_000),
        "7-SAT, 20,000 clauses": (formula, {}, 10_000),
        "LP, 3,000 rows": (rows, {}, 5000),
    }
    lines = []
    for name, (problem, fixed, limit) in cases.items():
        lines += [row(name, problem, goal, **fixed) for goal in ("t-count", "volume")]
        lines.append(row(name, problem, "depth", **fixed, max_qubits=limit))
    for name in ("sk256", "LP, 3,000 rows"):
        lines.append(row(name, cases[name][0], "t-count", lowering="phase"))
    header = ["problem", "built for", "CNOTs", "Toffoli depth reported", "walked", "largest ratio"]
    publish("bounds", table(header, lines))


if __name__ == "__main__":
    main()
