"""A local search over permutations, whose rounds amplify the better ends of exchange chains.

It is Algorithm 2 of Hess et al., "Grover Adaptive Search with Problem-Specific State Preparation".

As printed it advances its counters k and l only after an improvement, and so never leaves its inner
loop. Here they advance after every round.
"""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from hubo_compiler.analysis.local_search import good_points
from hubo_compiler.errors import HuboError, QubitLimitError
from hubo_compiler.ir.circuit import count
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.exact import Array
from hubo_compiler.ir.neighbourhood import Neighbourhood
from hubo_compiler.ir.polynomial import Rational
from hubo_compiler.lowering.compiled import Compiled
from hubo_compiler.lowering.neighbourhood import narrowed, reference_columns
from hubo_compiler.schedules.schedule import generator
from hubo_compiler.schedules.stopping import Limit, Stop
from hubo_compiler.search.exchange_chains.rounds import ChainRound, Sampler, sampled, simulated
from hubo_compiler.search.exchange_chains.tours import Tours
from hubo_compiler.search.loop import Run
from hubo_compiler.support.progress import track
from hubo_compiler.support.validation import whole_between

_GROWTH = 5 / 4
# Unless told otherwise, chains stay short enough to list each in a fraction of a second.
_QUICK_CELLS = 2**23


class LocalSearch(NamedTuple):
    """The result of a local search: its `run`, and the gate `counts` of all its rounds.

    Each iteration is counted at its most expensive threshold.
    """

    run: Run
    counts: Counts


def local_search(
    compiled: Compiled,
    *,
    seed: int | None = None,
    max_chain: int | None = None,
    max_queries: Limit = None,
    initial: Any = None,
    good_cost: Rational | None = None,
    sample: Sampler | None = None,
) -> LocalSearch:
    """Improve `initial`, or else a greedy tour, by ever longer exchange chains from every step.

    `max_queries` is 5 n**3 for n cities unless given. Without `sample`, each round is simulated
    exactly by listing its neighbourhood.
    """
    tours = Tours(compiled.model)
    grid = compiled.model.problem.grid
    cities = tours.steps if grid is None else len(grid.rows)
    stop = Stop.of(1, cities, max_queries="5n^3" if max_queries is None else max_queries)
    circuits = _circuits(compiled, tours, max_chain, listed=sample is None)
    search = _Search(compiled, tours, _first(compiled, tours, initial), generator(seed), sample)
    run = search.run
    try:
        run.stopped = search.sweep(len(circuits), cities, stop.queries, good_cost)
    except KeyboardInterrupt:
        run.stopped, run.interrupted = "interrupted", True
    counts = Counts()
    for length, rounds in search.rounds.items():
        circuit = circuits[length - 1]
        counts += count(circuit.start.block) * rounds
        counts += count(circuit.iteration(None)) * search.queries[length]
    return LocalSearch(run, counts)


class _Search:
    """A local search in progress. It counts `rounds` and `queries` by the length of the chain."""

    def __init__(
        self,
        compiled: Compiled,
        tours: Tours,
        columns: Array,
        rng: np.random.Generator,
        sample: Sampler | None,
    ) -> None:
        self._compiled, self._tours, self._columns = compiled, tours, columns
        self._rng, self._sample = rng, sample
        self._best = tours.solution(columns)
        self.run = Run()
        self.run.record(0, 0, self._best)
        self.rounds: Counter[int] = Counter()
        self.queries: Counter[int] = Counter()

    def sweep(self, longest: int, cities: int, budget: float, good_cost: Rational | None) -> str:
        """Search, and give the reason for stopping."""
        length, improved = 0, False
        while improved or length < longest:
            length, improved = min(length + 1, longest), False
            allowance = cities ** min(2, length)
            for start in track(range(self._tours.steps), f"chains of {length}"):
                measure, spent, bound = self._round(length, start), 0, 1.0
                while spent < allowance:
                    if good_cost is not None and self._best.cost <= good_cost:
                        return "the value is good enough"
                    iterations = int(self._rng.integers(math.ceil(bound) + 1))
                    if self.queries.total() + iterations > budget:
                        return "the next round would pass the query budget"
                    spent, bound = spent + iterations, bound * _GROWTH
                    if self._record(length, iterations, measure(iterations)):
                        length, improved = 1, True
                        measure = self._round(length, start)
        return f"chains of up to {longest} brought no further improvement"

    def _record(self, length: int, iterations: int, found: Array | None) -> bool:
        self.rounds[length] += 1
        self.queries[length] += iterations
        if found is not None:
            self._columns, self._best = found, self._tours.solution(found)
        return self.run.record(iterations, iterations, None if found is None else self._best)

    def _round(self, length: int, start: int) -> ChainRound:
        chain = Neighbourhood(self._tours.groups, tuple(self._columns.tolist()), length, start)
        if self._sample is None:
            return simulated(self._tours, chain, self._rng)
        assert self._best.value is not None
        return sampled(self._tours, chain, self._compiled, self._best.value, self._sample)


def _circuits(compiled: Compiled, tours: Tours, asked: int | None, listed: bool) -> list[Compiled]:
    """A circuit for each length of chain to try. Its counts hold for any tour and start."""
    identity = tuple(range(tours.steps))
    if asked is not None:
        whole_between("max_chain", asked, 1, tours.steps // 2)
        if listed:
            Neighbourhood(tours.groups, identity, asked, 0).check_listable()
        return [narrowed(compiled, identity, length, 0) for length in range(1, asked + 1)]
    circuits = [narrowed(compiled, identity, 1, 0)]
    with suppress(QubitLimitError):
        for length in range(2, tours.steps // 2 + 1):
            circuit = narrowed(compiled, identity, length, 0)
            if circuit.model.space * tours.steps > _QUICK_CELLS:
                break
            circuits.append(circuit)
    return circuits


def _first(compiled: Compiled, tours: Tours, initial: Any) -> Array:
    model = compiled.model
    columns = tours.greedy() if initial is None else np.array(reference_columns(model, initial))
    if tours.feasible(columns[:, None])[0]:
        return columns
    if initial is not None:
        raise HuboError("the initial tour breaks a constraint; give a feasible one, or none")
    points = good_points(model)
    if not points.shape[1]:
        raise HuboError(
            f"local search found no feasible permutation of {model.problem.name} to start from; "
            "give one as `initial`, or solve without `--local-search`"
        )
    return np.array(reference_columns(model, model.problem.assignment(points[:, 0])))
