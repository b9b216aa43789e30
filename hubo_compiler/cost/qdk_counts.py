"""A circuit's counts in the form that `LogicalCounts` of the QDK's resource estimator takes."""

from __future__ import annotations

from hubo_compiler.ir.counts import Counts


def logical_counts(qubits: int, counts: Counts, measured_uncompute: bool) -> dict[str, int]:
    """The counts of one round, as our own targets take them: its key is read in one measurement."""
    return {
        "numQubits": qubits,
        "tCount": counts.t,
        "rotationCount": counts.rotations,
        "rotationDepth": min(counts.rotation_layers, counts.rotations) or counts.rotations,
        "cczCount": counts.toffolis(measured_uncompute),
        "ccixCount": 0,
        "measurementCount": (counts.unands if measured_uncompute else 0) + 1,
    }
