"""The function `solve`, which runs a whole search on a problem or a compiled program."""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from hubo_compiler.analysis.initial import initial_point, is_greedy
from hubo_compiler.api import compiling as api
from hubo_compiler.api.program import Program
from hubo_compiler.api.solving.guided import check_guided, planned_chance, simulation
from hubo_compiler.api.solving.result import Result
from hubo_compiler.api.solving.settings import Settings
from hubo_compiler.api.writing import opened
from hubo_compiler.cost.totals import SearchTotals
from hubo_compiler.driver.advice import fits_in
from hubo_compiler.driver.compilation import compile_problem
from hubo_compiler.errors import HuboError, HuboWarning, LimitError
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.model import Model
from hubo_compiler.ir.neighbourhood import Neighbourhood
from hubo_compiler.ir.polynomial import Rational
from hubo_compiler.lowering.compiled import Compiled
from hubo_compiler.lowering.solved import Solved
from hubo_compiler.options import OPTIONS, Role
from hubo_compiler.options.solving import SOLVE_OPTIONS
from hubo_compiler.schedules.amplification import Amplification
from hubo_compiler.schedules.catalogue import PARAMETERS, fit
from hubo_compiler.schedules.schedule import Schedule, generator, schedule
from hubo_compiler.search.exact.backend import ExactBackend
from hubo_compiler.search.exact.choice import enumerator_for, narrower_than
from hubo_compiler.search.exact.enumerator import MAX_KEYS
from hubo_compiler.search.exchange_chains import local_search
from hubo_compiler.search.guided.backends import RecentredCircuits, SampledBackend
from hubo_compiler.search.loop import Backend, Run, Sample, adaptive_search, checked
from hubo_compiler.search.rank_backend import RankBackend
from hubo_compiler.support.keywords import check_keywords

if TYPE_CHECKING:
    from hubo_compiler.search.sampler_backend import Runner

# A search chooses these anew in every round.
_OF_ONE_CIRCUIT = [
    name
    for name, option in OPTIONS.items()
    if option.role is Role.CIRCUIT and "solve" not in option.commands
]
_OF_COMPILE = [name for name in api.KEYWORDS if name not in (*_OF_ONE_CIRCUIT, *SOLVE_OPTIONS)]
# A search on more qubits takes Aer hours.
_MOST_QUBITS_ADVISED = 24
_MOST_RANK_ROUNDS = 200_000
# The schedule draws from stream 0 of the seed.
_BACKEND_STREAM = 1


def solve(problem: Any, constraints: Any = None, **keywords: Any) -> Result:
    """Run Grover Adaptive Search on a `Program`, or on anything that `compile` takes.

    The rounds run on a `backend` ("exact", "aer" or "rank"), or on a Qiskit `sampler` with an
    optional `pass_manager`, and each takes `shots` samples. Their lengths come from `schedule`,
    whose parameters are further keywords, and from `seed`. The search begins at `initial`, which
    is "greedy", an assignment or a tour. It ends by `budget`, `max_queries`, `max_rounds`,
    `patience` or `good_enough`, and by default where the optimum has been found with 99%.
    Ctrl-C returns the best so far.
    `local_search=True` improves a permutation by exchange chains of up to `max_chain` steps.

    The keywords of `compile` apply too, unless `problem` is a `Program` already.
    """
    check_keywords(keywords, (*SOLVE_OPTIONS, *PARAMETERS, *_OF_COMPILE), "solve")
    given = {k: v for k, v in {**keywords, "constraints": constraints}.items() if v is not None}
    parameters = {name: given[name] for name in PARAMETERS if name in given}
    own = {name: value for name, value in keywords.items() if name in SOLVE_OPTIONS}
    settings = Settings(parameters=parameters, **own)
    program = _program(problem, {k: given[k] for k in _OF_COMPILE if k in given}, settings)
    search = _search_locally if settings.local_search else _search_globally
    result = (_presolved if isinstance(program._compiled, Solved) else search)(program, settings)
    if settings.emit is not None or settings.output is not None:
        with opened(settings.output) as out:
            print(result.to_json() if settings.emit == "json" else result, file=out)
    return result


def _program(problem: Any, keywords: dict[str, Any], settings: Settings) -> Program:
    if isinstance(problem, Program):
        if keywords:
            raise HuboError(f"this program is compiled already; give {min(keywords)} to `compile`")
        for text in problem.warnings:
            warnings.warn(text, HuboWarning, stacklevel=3)
        return problem
    if settings.local_search:
        keywords = {"prepare": "feasible", **keywords}
    else:
        name = _schedule_name(settings, "tuned")
        fit(name, 1, settings.parameters)
        keywords = {"schedule": name, **keywords}
    if keywords.get("prepare") == "warm":
        keywords["initial"] = settings.initial
    program = api.compile(problem, **keywords)
    if program._costs.asked.is_solvable:  # Only a circuit needs presolve to be left off.
        options = replace(program.options, presolve=True, optimize=None)
        return Program(compile_problem(program.problem, options))
    return program


def _presolved(program: Program, settings: Settings) -> Result:
    """The result where presolve has left nothing to search."""
    compiled = program._compiled
    assert isinstance(compiled, Solved)
    best = checked(compiled.model.problem, compiled.point)
    run = Run(best, stopped="presolve solved the problem", better_keys=0)
    result = _result(run, program._costs, Counts(), settings, program.options.schedule)
    return replace(result, backend="presolve")


def _schedule_name(settings: Settings, default: str) -> str:
    chosen = settings.schedule
    return chosen.name if isinstance(chosen, Schedule) else default if chosen is None else chosen


def _search_globally(program: Program, settings: Settings) -> Result:
    compiled, model = program._compiled, program._compiled.model
    if any(isinstance(factor, Neighbourhood) for factor in model.start):
        raise HuboError(
            "this program starts in one neighbourhood; solve the whole problem with "
            "local_search=True"
        )
    is_guided, is_warm = model.start_space.is_guided, program.options.prepare == "warm"
    is_exact = settings.backend_name == "exact" and not is_guided
    enumerator = enumerator_for(compiled, settings.max_keys or MAX_KEYS) if is_exact else None
    name = _schedule_name(settings, program.options.schedule)
    if is_guided:
        check_guided(settings.backend_name, name)
    costs = SearchTotals(compiled, replace(program.options, schedule=name))
    rounds = _schedule(costs, settings)
    rounds.restarts = is_warm
    start, rng = _start(program, settings), generator(settings.seed, _BACKEND_STREAM)
    backend: Backend
    if enumerator is not None:
        _warn_of_inexact_oracle(program)
        narrower = narrower_than(enumerator, model)
        backend = ExactBackend(enumerator, model.space, start, rng, narrower)
    elif settings.runs_circuits:
        from hubo_compiler.search.sampler_backend import SamplerBackend

        runner, shots = _runner(costs, settings), settings.shots or 1
        on_circuits = partial(SamplerBackend, runner=runner, shots=shots)
        backend = RecentredCircuits(compiled, on_circuits) if is_warm else on_circuits(compiled)
    elif is_guided:
        _warn_of_inexact_oracle(program)
        backend = simulation(costs, rng)
    else:
        _check_rank_rounds(costs, settings)
        backend = RankBackend(model.space, rng)
    run = adaptive_search(backend, rounds, start, _good_cost(model, settings))
    spent = costs.iteration * run.queries + costs.preparation * (len(run.history) * backend.shots)
    result = _result(run, costs, spent, settings, name)
    return replace(result, backend="sampled") if isinstance(backend, SampledBackend) else result


def _search_locally(program: Program, settings: Settings) -> Result:
    costs = program._costs
    runner = _runner(costs, settings) if settings.runs_circuits else None

    def sample(compiled: Compiled, threshold: Rational, iterations: int) -> Sequence[int]:
        assert runner is not None
        level = compiled.model.level(threshold)
        return runner.keys(compiled, level, Amplification(iterations), 1)[:, 0].tolist()

    found = local_search(
        program._compiled,
        seed=settings.seed,
        max_chain=settings.max_chain,
        max_queries=settings.max_queries,
        initial=None if is_greedy(settings.initial) else settings.initial,
        good_cost=_good_cost(program._compiled.model, settings),
        sample=None if runner is None else sample,
    )
    return _result(found.run, costs, found.counts, settings, "local search")


def _schedule(costs: SearchTotals, settings: Settings) -> Schedule:
    model, name = costs.compiled.model, costs.options.schedule
    given, grid = settings.schedule, model.problem.grid
    if isinstance(given, Schedule):
        if given.space != model.space or given.rounds:
            raise HuboError(
                "the schedule must be unused, and made for space=program.report['search']['space']"
            )
        return given
    size = max(1, len(model.problem.variables if grid is None else grid.rows))
    limits = {**settings.limits, **settings.parameters}
    chance = planned_chance(costs)
    limits |= (
        {"ties": min(model.ties, model.space)}
        if chance.basis == "counted"
        else {"chance": chance.value}
    )
    return schedule(name, space=model.space, seed=settings.seed, size=size, **limits)


def _start(program: Program, settings: Settings) -> Sample | None:
    """The solution to beat first. That of a warm start is its centre, unless another is given."""
    model, initial, seed = program._compiled.model, settings.initial, settings.seed or 0
    if initial is None and program.options.prepare == "warm":
        initial, seed = "greedy" if program.options.initial is None else program.options.initial, 0
    point = None if initial is None else initial_point(model, initial, seed)
    return None if point is None else checked(model.problem, point)


def _good_cost(model: Model, settings: Settings) -> Rational | None:
    """`good_enough` as a value of the objective that is minimised."""
    value = settings.good_enough
    return value if value is None or model.problem.sense == "min" else -value


def _runner(costs: SearchTotals, settings: Settings) -> Runner:
    from hubo_compiler.search.sampler_backend import Runner

    rng = generator(settings.seed, _BACKEND_STREAM)
    return Runner(
        settings.sampler, settings.pass_manager, rng, costs.rotation_error, costs.compiled, fits_in
    )


def _warn_of_inexact_oracle(program: Program) -> None:
    options, model = program.options, program._compiled.model
    is_penalty = any(departure.kind == "penalty" for departure in model.departures)
    if model.rounding_error or options.fejer or (is_penalty and options.penalty_weight):
        text = (
            "the exact back end simulates the oracle of the problem as stated, without the effect "
            "of rounding or of a forced penalty weight"
        )
        if program._compiled.qubits <= _MOST_QUBITS_ADVISED:
            text += "; to see that, run the circuits with `--backend aer`"
        warnings.warn(text, HuboWarning, stacklevel=4)


def _check_rank_rounds(costs: SearchTotals, settings: Settings) -> None:
    if settings.max_rounds is None and costs.plan.rounds > _MOST_RANK_ROUNDS:
        raise LimitError(
            f"this search has about {costs.plan.rounds:,} rounds, and a history holds "
            f"{_MOST_RANK_ROUNDS:,}; `hubo schedules --bits N` simulates any size without one"
        )


def _result(run: Run, costs: SearchTotals, spent: Counts, settings: Settings, name: str) -> Result:
    model = costs.compiled.model
    problem, point = model.problem, None if run.best is None else run.best.point
    assignment = None if point is None else problem.assignment(point)
    return Result(
        value=None if run.best is None else run.best.value,
        assignment=assignment,
        solution=assignment if point is None or problem.grid is None else problem.grid.read(point),
        queries=run.queries,
        t_count=costs.t_count(spent),
        stopped=run.stopped,
        interrupted=run.interrupted,
        better_keys=run.better_keys,
        history=tuple(run.history),
        problem=problem.name,
        kind="variables" if problem.grid is None else problem.grid.kind,
        schedule=name,
        backend=settings.backend_name,
        space=model.space,
        departures=costs.departures,
        as_stated=not (problem.departures or model.hardened),
    )
