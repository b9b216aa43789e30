"""The sections of the JSON report. Each is worked out when it is first read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from hubo_compiler.circuits.synthesis import MODEL, log2, t_per_rotation
from hubo_compiler.cost.gate_counter import GateCounter
from hubo_compiler.cost.measures import Measures
from hubo_compiler.cost.qdk_counts import logical_counts
from hubo_compiler.cost.totals import SearchTotals
from hubo_compiler.driver.advice import check_size
from hubo_compiler.driver.hints import arithmetic_figures, optimised_figures
from hubo_compiler.emit.size import MAX_STREAMED_GATES
from hubo_compiler.ir.circuit import Block, Circuit, Step, count
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.polynomial import Rational
from hubo_compiler.lowering.compiled import Compiled, Phases
from hubo_compiler.lowering.solved import Solved
from hubo_compiler.options import BINARY_ENCODINGS
from hubo_compiler.options.printing import flags
from hubo_compiler.report.guided import unused_options, with_chance
from hubo_compiler.support.formatting import exact_text, plain
from hubo_compiler.version import __version__

Section = dict[str, Any]

KEYS = (
    *("schema", "encoding", "lowering", "prepare", "constraint_mode", "gates", "threshold"),
    *("problem", "qubits", "registers", "iteration", "circuit", "search", "synthesis"),
    *("rounding_error", "sano_t_count", "target", "arithmetic", "notes", "warnings", "departures"),
    *("presolve", "optimize", "advice", "logical_counts", "version"),
)


@dataclass(frozen=True, eq=False)
class Sections:
    """The data of one report, with an attribute for each name in `KEYS`.

    The counts hold for the threshold `at`, or for any threshold if that is None.
    """

    costs: SearchTotals
    at: Rational | None
    phases: Sequence[Phases] | None = None

    schema = 1
    version = __version__

    @property
    def encoding(self) -> str:
        return self._compiled.options.encoding

    @property
    def lowering(self) -> str:
        return self._compiled.oracle.lowering

    @property
    def prepare(self) -> str:
        return self.costs.options.prepare

    @property
    def constraint_mode(self) -> str:
        return self.costs.options.constraint_mode

    @property
    def gates(self) -> str:
        return self.costs.options.gates

    @property
    def threshold(self) -> int | float | None:
        return None if self.at is None else plain(self.at)

    @cached_property
    def problem(self) -> Section:
        model = self._compiled.model
        problem = model.problem
        return {
            "name": problem.name,
            "sense": problem.sense,
            "variables": sum(v.lower != v.upper for v in problem.variables),
            "terms": problem.objective.terms,
            "degree": problem.objective.degree,
            "constraints": len(problem.constraints) + len(problem.one_hot),
            "defined_values": len(problem.searched_definitions),
            "groups": len(model.groups),
            "encoded_terms": model.objective.terms,
            "encoded_degree": model.objective.degree,
        }

    @property
    def qubits(self) -> Section:
        compiled = self._compiled
        return {**compiled.registers, "total": compiled.qubits, "ancilla_roles": compiled.ancillas}

    @property
    def registers(self) -> list[Section]:
        return [
            {"name": name, "width": width, "low": int(span.low), "high": int(span.high)}
            for name, width, span in self._compiled.oracle.registers
        ]

    @cached_property
    def iteration(self) -> Section:
        circuit = self._built("iteration")
        counts = count(circuit.body)
        measures = self._measures(circuit)
        parts = self._parts(circuit.body)
        return {
            "t_count": sum(part["t_count"] for part in parts),
            **self._costly_gates(counts),
            **measures.to_dict(),
            "gates": measures.gates,
            "parts": parts,
        }

    @cached_property
    def circuit(self) -> Section:
        kind = self.costs.options.circuit
        circuit = self._built(kind)
        kinds = self._costly_gates(count(circuit.body))
        if circuit.measures_key:
            kinds["measurements"] += len(self._compiled.model.key)
        iterations = {"search": self.costs.options.iterations, "iteration": 1}.get(kind, 0)
        return {
            "kind": kind,
            "iterations": iterations,
            "qubits": circuit.qubits,
            "t_count": self._counter.t_count(circuit.body),
            **kinds,
        }

    @cached_property
    def search(self) -> Section:
        costs, plan = self.costs, self.costs.plan
        each = max(costs.t_count(costs.iteration), self.iteration["t_count"])
        start = self._counter.t_count(self._compiled.start.block)
        totals = {
            "space": self._compiled.model.space,
            "success": plan.success,
            "success_with_errors": costs.success_with_errors,
            "iterations": plan.iterations,
            "t_count": each * plan.iterations + start * plan.rounds,
            "toffolis": self._costly_gates(costs.search)["toffolis"],
            "rotations": costs.search.rotations,
            "schedule": costs.options.schedule,
            "rounds": plan.rounds,
            "longest": plan.longest,
            "iteration_t_count": each,
            "preparation_t_count": start,
        }
        return with_chance(totals, costs)

    @property
    def synthesis(self) -> Section | None:
        if not (self.costs.iteration.rotations or self.circuit["rotations"]):
            return None
        error = self.costs.rotation_error
        return {
            "model": MODEL,
            "rotation_error": float(error),
            "log2_rotation_error": round(log2(error), 6),
            "t_per_rotation": t_per_rotation(error),
        }

    @property
    def rounding_error(self) -> int | float:
        return plain(self._compiled.model.rounding_error)

    @cached_property
    def sano_t_count(self) -> int | None:
        if self.lowering != "phase":
            return None
        from hubo_compiler.lowering.phase.sano import sano_count

        return sano_count(self._compiled.model)

    @property
    def logical_counts(self) -> Section | None:
        """The longest circuit of the search, for the QDK's resource estimator."""
        if not self.costs.plan.rounds or self.costs.chance.value is None:
            return None
        measured = self._compiled.oracle.measured_uncompute
        return logical_counts(self._compiled.qubits, self.costs.longest, measured)

    @property
    def target(self) -> Section | None:
        return None if self.costs.estimate is None else self.costs.estimate.to_dict()

    @cached_property
    def arithmetic(self) -> Section | None:
        is_phase = self.lowering == "phase" and not isinstance(self._compiled, Solved)
        return arithmetic_figures(self.costs) if is_phase else None

    @property
    def presolve(self) -> Section | None:
        if not self._compiled.options.presolve:
            return None
        compiled, model = self._compiled, self._compiled.model
        point = compiled.point if isinstance(compiled, Solved) else None
        value = None if point is None else compiled.stated.value(point)
        return {
            "rules": [reduction._asdict() for reduction in model.reductions],
            "ties": model.ties,
            "solved": point is not None,
            "value": None if value is None else plain(value),
            "exact_value": None if value is None else exact_text(value),
            "assignment": None if point is None else compiled.stated.assignment(point),
        }

    @property
    def optimize(self) -> Section | None:
        asked = self.costs.asked
        if asked.chosen is None:
            return None
        return {
            "goal": self.costs.options.optimize,
            "flags": " ".join(flags(asked.chosen)),
            "options": asked.chosen,
            "presolve_solves": asked.is_solvable,
        }

    @cached_property
    def advice(self) -> Section | None:
        return None if isinstance(self._compiled, Solved) else optimised_figures(self.costs)

    @property
    def notes(self) -> list[str]:
        model, oracle = self._compiled.model, self._compiled.oracle
        return list(dict.fromkeys((*model.problem.notes, *model.notes, *oracle.notes)))

    @property
    def warnings(self) -> list[str]:
        texts = [departure.text for departure in self.costs.departures]
        has_groups = any(stage.model.groups for stage in self._compiled.stages)
        if self.encoding in BINARY_ENCODINGS and not has_groups:
            texts.append(
                f"No one-hot group was found, so the {self.encoding} encoding changes nothing. "
                "Declare a group with `one_hot = [[a, b, c]]` or with `Eq(a + b + c, 1)`."
            )
        if self.costs.asked.is_infeasible:
            texts.append(
                "No assignment meets all the constraints, which shows without a search. "
                "The oracle marks no key; loosen a constraint."
            )
        return [*texts, *unused_options(self.costs.options)]

    @property
    def departures(self) -> list[Section]:
        return [departure._asdict() for departure in self.costs.departures]

    @property
    def _compiled(self) -> Compiled:
        return self.costs.compiled

    @cached_property
    def _counter(self) -> GateCounter:
        measured = self._compiled.oracle.measured_uncompute
        return GateCounter(self.gates, measured, self.costs.rotation_error)

    def _built(self, kind: str) -> Circuit:
        return self._built_from(kind, self._compiled)

    def _built_from(self, kind: str, compiled: Compiled) -> Circuit:
        level = None if self.at is None else compiled.model.level(self.at)
        return compiled.circuit(kind, level, self.costs.options.iterations, self.phases)

    def _costly_gates(self, counts: Counts) -> dict[str, int]:
        measured = self._compiled.oracle.measured_uncompute
        return {
            "toffolis": counts.toffolis(measured),
            "rotations": counts.rotations,
            "t_gates": counts.t,
            "measurements": counts.unands if measured else 0,
        }

    def _measures(self, circuit: Circuit) -> Measures:
        """The CNOTs, depths and volume. Clifford+T gates are always counted one by one."""
        if self.gates != "clifford-t":
            return self.costs.measure(circuit.body)
        check_size(self.costs, partial(self._built_from, "iteration"), MAX_STREAMED_GATES)
        walked = self._counter.tally(circuit.body, circuit.qubits)
        assert walked is not None
        return Measures.of(walked)

    def _parts(self, iteration: Block) -> list[Section]:
        """The counts of the named blocks of an iteration, for those that have T gates."""
        named: dict[str, list[Step]] = {}
        for step in iteration.expand():
            named.setdefault(step.name if isinstance(step, Block) else "other", []).append(step)
        parts = []
        for name, steps in named.items():
            kinds = self._costly_gates(sum(map(count, steps), Counts()))
            if t_count := sum(map(self._counter.t_count, steps)):
                parts.append({"name": name, "t_count": t_count, **kinds})
        return parts
