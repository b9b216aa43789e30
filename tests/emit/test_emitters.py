"""Both emitters against matrices, and the text against three independent readers."""

import math
import re
import tracemalloc
from fractions import Fraction

import numpy as np
import pyqasm
import pytest
from hypothesis import given, settings
from qiskit import qasm3, transpile
from qiskit.quantum_info import Operator
from qiskit_aer import AerSimulator

from hubo_compiler.emit.qasm import qasm_lines
from hubo_compiler.emit.qiskit import to_qiskit
from hubo_compiler.errors import HuboError, LimitError
from hubo_compiler.ir.circuit import Block, Op, Repeat, inverse, primitives, undo
from hubo_compiler.ir.counts import Counts
from tests.emit.circuits import CARRY, TURN, circuit_of, circuits, matrix
from tests.emit.readers import qdk_samples

CLIFFORD_T = {"h", "s", "sdg", "x", "z", "cx", "cz", "swap", "t", "tdg"}


def text(circuit, *options):
    return "".join(qasm_lines(circuit, *options))


@settings(max_examples=12)
@given(circuits())
def test_logical_output_has_the_matrix_of_the_circuit(circuit):
    expected = matrix(circuit)
    assert Operator(qasm3.loads(text(circuit))) == expected
    assert Operator(to_qiskit(circuit)) == expected


@settings(max_examples=8)
@given(circuits())
def test_pyqasm_reads_the_same_matrix(circuit):
    module = pyqasm.loads(text(circuit))
    module.unroll()
    assert Operator(qasm3.loads(pyqasm.dumps(module))).equiv(matrix(circuit))


@settings(max_examples=12)
@given(circuits())
def test_the_qdk_reads_definitions_as_the_gates_inside_them(circuit):
    spread = [Op("h", (qubit,)) for qubit in range(3)]
    steps = [*spread, circuit.body, *undo(primitives(circuit.body)), *spread]
    assert set(qdk_samples(text(circuit_of(steps, measures_key=True)), 20)) == {(0, 0, 0)}


@settings(max_examples=8)
@given(circuits(toffolis=False))
def test_clifford_t_output_is_within_the_error(circuit):
    built = to_qiskit(circuit, "clifford-t", 1e-6)
    assert set(built.count_ops()) <= CLIFFORD_T
    assert Operator(built).equiv(matrix(circuit), atol=1e-4)
    lines = text(circuit, "clifford-t", 1e-6).splitlines()[4:]
    assert [line.split()[0] for line in lines] == [gate.name for gate in built.data]


def test_a_circuit_and_its_inverse_leave_no_global_phase():
    ops = [Op("rz", (0,), Fraction(k, 16)) for k in (1, 4, 8, 11, 16, 29, 36)]
    ops += [Op("ry", (1,), Fraction(5, 7)), Op("rccx", (0, 1, 2)), Op(TURN, (2, 3), Fraction(5))]
    built = to_qiskit(circuit_of([*ops, *undo(ops)]), "clifford-t", 1e-2)
    assert np.allclose(Operator(built).data, np.eye(16))


def test_the_and_is_exact_on_a_clean_target_and_a_toffoli_up_to_phases_elsewhere():
    circuit = circuit_of([Op("and", (0, 1, 2))])
    built = qasm3.loads(text(circuit, "clifford-t"))
    assert np.allclose(Operator(built).data[:, :4], matrix(circuit).data[:, :4])
    assert np.allclose(abs(Operator(built).data), matrix(circuit).data)
    assert built.count_ops()["t"] + built.count_ops()["tdg"] == 4
    assert built.depth(lambda gate: gate.name in ("t", "tdg")) == 2


@pytest.mark.parametrize("gates", ["logical", "clifford-t"])
def test_measured_uncomputation_restores_every_phase(gates):
    spread = [Op("h", (0,)), Op("h", (1,))]
    twice = Repeat(Block.of("pair", [Op("and", (0, 1, 3)), Op("unand", (0, 1, 3))]), 2)
    circuit = circuit_of([*spread, twice, *spread, Op("x", (1,))], True, measures_key=True)
    source, simulator = text(circuit, gates), AerSimulator(seed_simulator=1)
    for built in (qasm3.loads(source), to_qiskit(circuit, gates)):
        counts = simulator.run(transpile(built, simulator), shots=64).result().get_counts()
        assert counts == {"010": 64}
    assert set(qdk_samples(source, 32)) == {(0, 1, 0)}
    pyqasm.loads(source).unroll()


def test_the_scratch_bit_is_declared_only_where_it_is_measured():
    assert "bit[1] c;" in text(circuit_of([Op("unand", (0, 1, 3))], measured=True))
    assert "\nbit" not in text(circuit_of([Op("and", (0, 1, 3))], measured=True))
    assert "\nbit" not in text(circuit_of([Op("unand", (0, 1, 3))], measured=False))


def test_many_repeats_are_a_loop_that_every_reader_counts_alike():
    call = Op(CARRY, (0, 1, 2))
    body = Block.of("body", [call, inverse(call), Op("x", (0,))])
    circuit = circuit_of([Repeat(body, 3001)], measures_key=True)
    source = text(circuit)
    assert source.index("gate carry_dg") < source.index("for int")
    assert len(qasm3.loads(source).data[0].params[0]) == 3001
    assert qdk_samples(source, 1) == [(1, 0, 0)]
    pyqasm.loads(source).validate()
    assert text(circuit, "clifford-t").count("\nx key[0];") == 3001
    longer = circuit_of([Repeat(body, 10**12)], measures_key=True)
    assert len(to_qiskit(longer).data[0].params[0]) == 10**12


@pytest.mark.parametrize(
    "op",
    [
        Op("ry", (0,), Fraction(2**900 + 1, 2**900)),
        Op("ry", (0,), Fraction(2**70 + 1)),
        Op(TURN, (0, 1), Fraction(2**80 + 4)),
        Op(TURN, (0, 1), Fraction(-(2**40) + 4)),
    ],
)
def test_huge_numbers_reach_every_reader_intact(op):
    circuit = circuit_of([Op("rz", (0,), Fraction(1, 2**200)), op])
    assert Operator(qasm3.loads(text(circuit))) == matrix(circuit) == Operator(to_qiskit(circuit))
    measured = text(circuit_of(circuit.body.expand(), measures_key=True))
    assert set(qdk_samples(measured, 8)) == {(1, 0, 0)}
    pyqasm.loads(measured).unroll()


def test_a_parameter_multiplies_its_slopes():
    op = Op("rz", (0,), Fraction(1, 8), Fraction(-3, 16))
    circuit = circuit_of([Repeat(Block.of("turn", [op]), 2)], parameter="level")
    assert "rz(pi/8 - pi*level*3/16) key[0];" in text(circuit)
    for built in (qasm3.loads(text(circuit)), to_qiskit(circuit)):
        turns = [float(gate.params[0]) for gate in built.assign_parameters([5]).data]
        assert turns == pytest.approx([math.pi * (1 / 8 - 15 / 16)] * 2)
    with pytest.raises(HuboError, match="cannot stay a parameter"):
        text(circuit, "clifford-t")


def test_comments_cannot_become_statements():
    names = ("a\nx key[0];", "b\rx key[0];", "c\u2028*/ \0", 'include "d.inc";', "é\\", "\udc80")
    source = text(circuit_of([], measures_key=True, comments=names))
    assert len(re.findall("^// ", source, re.MULTILINE)) == len(names)
    assert set(qasm3.loads(source).count_ops()) == {"measure"}
    assert set(qdk_samples(source, 2)) == {(0, 0, 0)}
    pyqasm.loads(source).unroll()


def test_text_streams_in_bounded_memory():
    turns = Block(
        "turns", Counts(rotations=10**4), lambda: [Op("rz", (0,), Fraction(1, 8))] * 10**4
    )
    text(circuit_of([Op("rz", (0,), Fraction(1, 8))]), "clifford-t")
    tracemalloc.start()
    size = sum(map(len, qasm_lines(circuit_of([turns]), "clifford-t")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert size > 25e6 and peak < 3e6


def test_an_endless_circuit_is_refused_before_any_text():
    endless = circuit_of([Block("endless", Counts(ands=10**15), list)])
    with pytest.raises(LimitError, match="ask for the report"):
        next(qasm_lines(endless))
    with pytest.raises(LimitError, match="ask for the report"):
        to_qiskit(endless)


def test_an_iteration_that_recurs_is_one_gate_unless_it_measures():
    turn = Repeat(Block.of("round", [Op(TURN, (0, 1), Fraction(3))]), 5)
    iteration = Block.of("iteration", [Op("h", (0,)), turn, Op(CARRY, (0, 1, 2))])
    circuit = circuit_of([Repeat(iteration, 3)], measures_key=True)
    source = text(circuit)
    assert source.count("\ngrover_iteration ") == 3 and source.count("  h key0;") == 1
    unitary = qasm3.loads(source).remove_final_measurements(inplace=False)
    assert Operator(unitary) == matrix(circuit)
    pyqasm.loads(source).unroll()
    flipping = circuit_of([Repeat(Block.of("iteration", [Op("x", (0,))]), 1001)], measures_key=True)
    assert "for int" in text(flipping) and qdk_samples(text(flipping), 1) == [(1, 0, 0)]
    measuring = Block.of("iteration", [Op("and", (0, 1, 3)), Op("unand", (0, 1, 3))])
    assert "\ngate" not in text(
        circuit_of([Repeat(measuring, 3)], measured=True, measures_key=True)
    )
