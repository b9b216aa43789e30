"""The public `estimate`, which turns any circuit's logical counts into a hardware estimate."""

from __future__ import annotations

import numbers
import os
from dataclasses import replace

from hubo_compiler.cost.hardware import (
    Volume,
    Workload,
    estimate_search,
    load_target,
    serial_volumes,
)
from hubo_compiler.errors import HuboError
from hubo_compiler.ir.counts import Counts
from hubo_compiler.report.hardware import EstimateReport
from hubo_compiler.support.validation import whole_between


def estimate(
    target: str | os.PathLike[str],
    *,
    qubits: int,
    toffolis: int = 0,
    t_gates: int = 0,
    rotations: int = 0,
    rotation_depth: int | None = None,
    measurements: int = 0,
    error_budget: float = 0.01,
    repetitions: int = 1,
    active_volume: int | None = None,
    reaction_depth: int | None = None,
    max_physical_qubits: int | None = None,
) -> EstimateReport:
    """What one circuit with these logical counts takes on `target`, a name or a TOML file.

    `t_gates` are those outside Toffolis and rotations. The rotations lie in `rotation_depth`
    layers, by default one each. `error_budget` bounds the chance that one run fails, and
    `repetitions` multiplies only the time. The target `active-volume` also takes the circuit's
    `active_volume` and `reaction_depth`, by default those of the gates above in one chain.
    """
    if not isinstance(error_budget, numbers.Real) or not 1e-300 <= float(error_budget) < 1:
        raise HuboError(f"error_budget is {error_budget!r}; give a probability between 0 and 1")
    counts = Counts(
        ands=whole_between("toffolis", toffolis, 0),
        # A workload adds the last measurement itself.
        unands=max(whole_between("measurements", measurements, 0) - 1, 0),
        t=whole_between("t_gates", t_gates, 0),
        rotations=whole_between("rotations", rotations, 0),
        rotation_layers=whole_between("rotation_depth", rotation_depth or 0, 0),
    )
    runs = whole_between("repetitions", repetitions, 1)
    work = Workload(whole_between("qubits", qubits, 1), counts, True, runs, 1, runs)
    given = {"active_volume": active_volume, "reaction_depth": reaction_depth}
    serial = serial_volumes(work, float(error_budget))
    volume = (
        default if value is None else whole_between(name, value, 0)
        for (name, value), default in zip(given.items(), serial.iteration, strict=True)
    )
    volumes = serial._replace(iteration=Volume(*volume))
    if max_physical_qubits is not None:
        max_physical_qubits = whole_between("max_physical_qubits", max_physical_qubits, 1)
    work = replace(work, volumes=lambda: volumes)
    found = estimate_search(load_target(target), work, float(error_budget), max_physical_qubits)
    return EstimateReport(found.to_dict(), found.cost)
