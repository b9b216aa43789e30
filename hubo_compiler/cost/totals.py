"""The gate counts of a whole search, worked out from the counts of its blocks."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from hubo_compiler.circuits.synthesis import log2, t_per_rotation
from hubo_compiler.cost.chance import Chance, optimum_chance, plain_samples
from hubo_compiler.cost.logical import t_count
from hubo_compiler.cost.measures import LONG_WALK, Measures, measure
from hubo_compiler.cost.success import with_faults, with_synthesis
from hubo_compiler.ir.circuit import Block, count
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.departure import Departure
from hubo_compiler.lowering.compiled import Compiled
from hubo_compiler.options import Options
from hubo_compiler.schedules.plan import SearchPlan, plan
from hubo_compiler.support.formatting import percent_at_least
from hubo_compiler.support.validation import exact_number

if TYPE_CHECKING:
    from hubo_compiler.cost.hardware import Estimate, Volumes

# Angles that need synthesis, halved or not.
_ARBITRARY_PHASES = (Fraction(1, 3), Fraction(1, 3))
# Errors that may take more than this from the chance of success are a departure.
_TOLERATED_LOSS = 0.01


class Asked(NamedTuple):
    """What the user left to the compiler, which the settled options no longer show.

    `encoding` is the one asked for, which may be `auto`. `unset` names the options that
    `--optimize` is free to choose, and `chosen` holds its choice if it ran. `is_solvable` says that
    it left presolve off because that solves the problem outright, and `is_infeasible` that an
    option was left off because it shows that there is no solution.
    """

    encoding: str | None = None
    unset: tuple[str, ...] = ()
    chosen: dict[str, Any] | None = None
    is_solvable: bool = False
    is_infeasible: bool = False


NOTHING_LEFT_OPEN = Asked()


@dataclass(frozen=True, eq=False)
class SearchTotals:
    """The resources of a whole search: its plan, its gates, its errors and its hardware estimate.

    The threshold changes as a search runs, so every figure holds for the most costly one.
    `has_phases` says that the oracle and the reflection turn by other angles than pi.
    `is_reported` says that the user sees these figures, as opposed to those of a sweep's trials.
    """

    compiled: Compiled
    options: Options
    has_phases: bool = False
    asked: Asked = NOTHING_LEFT_OPEN
    is_reported: bool = False

    @cached_property
    def plan(self) -> SearchPlan:
        """If the chance is unknown, that of an even start stands in to choose among circuits."""
        if not self.compiled.model.key:
            return SearchPlan(1.0, 0, 0, 0, any_phase=False)
        return plan(self.options.schedule, self.chance.planned_space)

    @cached_property
    def chance(self) -> Chance:
        return optimum_chance(self.compiled.model, self.options)

    @cached_property
    def preparation(self) -> Counts:
        return count(self.compiled.start.block)

    @cached_property
    def iteration(self) -> Counts:
        return count(self.iteration_block)

    @cached_property
    def iteration_block(self) -> Block:
        """The most costly iteration of the search."""
        if self.plan.any_phase or self.has_phases:
            return self.compiled.iteration(None, _ARBITRARY_PHASES)
        return self.compiled.iteration(None)

    @cached_property
    def measures(self) -> Measures:
        """The CNOTs, depths and active volume of that iteration."""
        return self.measure(self.iteration_block)

    @cached_property
    def preparation_measures(self) -> Measures:
        return self.measure(self.compiled.start.block)

    def over_search(self, figure: Callable[[Measures], int]) -> int:
        """A measure summed over all iterations and preparations, which run one after another."""
        iterations, rounds = self.plan.iterations, self.plan.rounds
        return figure(self.measures) * iterations + figure(self.preparation_measures) * rounds

    def measure(self, block: Block) -> Measures:
        compiled = self.compiled
        measured = compiled.oracle.measured_uncompute
        wants_depth = self.is_reported and self.options.optimize in ("depth", "volume")
        long_walk = LONG_WALK if wants_depth else 0
        return measure(block, compiled.qubits, measured, self.rotation_error, long_walk=long_walk)

    @property
    def search(self) -> Counts:
        return self.iteration * self.plan.iterations + self.preparation * self.plan.rounds

    @cached_property
    def rotation_error(self) -> Fraction:
        """Unless given: a third of the error budget, over the rotations of the longest circuit."""
        if self.options.rotation_error is not None:
            return exact_number(self.options.rotation_error, "rotation_error")
        budget = exact_number(self.options.error_budget, "error_budget")
        return _two_digits(budget / 3 / max(1, self.longest.rotations))

    @property
    def departures(self) -> tuple[Departure, ...]:
        """Those of the logical circuit, and errors that the user allowed, if they are large."""
        options = self.options
        loosened = {
            "`--rotation-error`": options.rotation_error is not None and self.search.rotations,
            "`--error-budget`": options.error_budget > Options.error_budget,
        }
        flags = " or ".join(flag for flag, is_loose in loosened.items() if is_loose)
        if not flags or self.success_with_errors >= self.plan.success - _TOLERATED_LOSS:
            return self.compiled.departures
        text = (
            f"The {self.plan.success:.0%} chance of the optimum is for faultless gates. With the "
            f"errors allowed, only {percent_at_least(self.success_with_errors)} is assured; "
            f"lower {flags}."
        )
        return (*self.compiled.departures, Departure("errors", text))

    @cached_property
    def success_with_errors(self) -> float:
        """A lower bound on success. Faults count where a target or an error budget was given."""
        options, longest, success = self.options, self.longest, self.plan.success
        if not self.plan.rounds:
            return success
        if options.target is not None or options.error_budget != Options.error_budget:
            sizes = zip(self._sizes(self.preparation), self._sizes(longest), strict=True)
            fixed = max(start / whole for start, whole in sizes if whole)
            space = self.chance.planned_space
            success = with_faults(options.schedule, space, options.error_budget, fixed)
        total = self.search.rotations
        success = with_synthesis(success, self.rotation_error, longest.rotations, total)
        return min(success, self.plan.success)

    @property
    def longest(self) -> Counts:
        return self.preparation + self.iteration * max(1, self.plan.longest)

    def _sizes(self, counts: Counts) -> tuple[int, ...]:
        """What faults grow with: each kind of costly gate, and all steps with the read-out."""
        gates = counts.toffolis(self.compiled.oracle.measured_uncompute), counts.t, counts.rotations
        return (*gates, sum(gates) + 1)

    def t_count(self, counts: Counts) -> int:
        return t_count(counts, self.compiled.oracle.measured_uncompute, self.rotation_error)

    @cached_property
    def estimate(self) -> Estimate | None:
        if self.options.target is None or not self.plan.rounds or self.chance.value is None:
            return None
        from hubo_compiler.cost.hardware import Workload, estimate_search, load_target

        space, samples = self.compiled.model.space, self._classical_samples
        workload = Workload(
            qubits=self.compiled.qubits,
            iteration=self.iteration,
            measured_uncompute=self.compiled.oracle.measured_uncompute,
            iterations=self.plan.iterations,
            longest=self.plan.longest,
            rounds=self.plan.rounds,
            space=min(space, samples or space),
            is_sampled=samples is not None and samples < space,
            classical_rate=self.options.classical_rate,
            prepare=self.preparation,
            volumes=self._volumes,
        )
        target = load_target(self.options.target)
        limit = self.options.max_physical_qubits
        return estimate_search(target, workload, self.options.error_budget, limit)

    @property
    def _classical_samples(self) -> int | None:
        """What a classical computer needs if it may rely on the same chance of an optimum."""
        value, basis = self.chance.value, self.chance.basis
        if value is None or basis == "counted" or self.options.prepare == "qaoa":
            return None
        return plain_samples(value, self.plan.success)

    def _volumes(self) -> Volumes:
        from hubo_compiler.cost.hardware import Volume, Volumes

        measured = self.measures, self.preparation_measures
        iteration, start = (Volume(each.active_volume, each.reaction_depth) for each in measured)
        return Volumes(iteration, start, t_per_rotation(self.rotation_error))


def _two_digits(number: Fraction) -> Fraction:
    """Rounded down, so that the figure which a report prints is the very one that was used."""
    step = Fraction(10) ** (math.floor(log2(number) * math.log10(2)) - 1)
    return number // step * step
