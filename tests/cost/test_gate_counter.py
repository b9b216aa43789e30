"""The census of a circuit against Qiskit's counts of the emitted gates."""

from collections import Counter
from fractions import Fraction

from hypothesis import given, settings

from hubo_compiler.cost.gate_counter import GateCounter
from hubo_compiler.cost.logical import t_count, t_depth_bound
from hubo_compiler.emit.qiskit import to_qiskit
from hubo_compiler.ir.circuit import Block, Op, Repeat, count
from hubo_compiler.ir.counts import Counts
from tests.emit.circuits import circuit_of, circuits

ERROR = Fraction(1, 1000)


def names(built):
    return Counter("cz" if gate.name == "if_else" else gate.name for gate in built.data)


@settings(max_examples=60)
@given(circuits())
def test_clifford_t_counts_and_depth_are_those_of_the_emitted_gates(circuit):
    built = to_qiskit(circuit, "clifford-t", ERROR)
    census = GateCounter("clifford-t", False, ERROR)
    tally = census.tally(circuit.body, circuit.qubits)
    assert tally.gates == names(built)
    assert tally.t_depth == built.depth(lambda gate: gate.name in ("t", "tdg"))
    assert census.t_count(circuit.body) == names(built)["t"] + names(built)["tdg"]


@settings(max_examples=40)
@given(circuits(measured=True))
def test_logical_counts_are_those_of_the_emitted_gates(circuit):
    census, counts = GateCounter("logical", True, ERROR), count(circuit.body)
    tally = census.tally(circuit.body, circuit.qubits)
    assert tally.gates == names(to_qiskit(circuit))
    assert tally.t_depth <= t_depth_bound(counts, True, ERROR) <= t_count(counts, True, ERROR)
    assert census.t_count(circuit.body) == t_count(counts, True, ERROR)


def test_a_correction_waits_for_its_measurement():
    late = [Op("t", (3,))] * 5
    circuit = circuit_of([*late, Op("unand", (0, 1, 3)), Op("t", (0,))], measured=True)
    assert GateCounter("logical", True, ERROR).tally(circuit.body, 4).t_depth == 6


def test_counted_blocks_are_not_expanded():
    closed = Block("closed", Counts(ands=10**20, unands=10**20, t=1), None)
    assert GateCounter("clifford-t", True, ERROR).t_count(Repeat(closed, 3)) == 12 * 10**20 + 3


def test_a_walk_stops_at_its_limit():
    endless = Repeat(Block.of("flip", [Op("x", (0,))]), 10**20)
    assert GateCounter("logical", True, ERROR).tally(endless, 1, 100) is None
