"""The parametric circuit, the Fejér encoding, and registers too wide for a state vector."""

from fractions import Fraction

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Statevector

from hubo_compiler.emit.qasm import qasm_lines
from hubo_compiler.emit.qiskit import to_qiskit
from hubo_compiler.ir.circuit import count, primitives
from hubo_compiler.ir.counts import Counts
from hubo_compiler.verify import verify
from tests.lowering.phase.simulation import (
    BUDGET,
    PORTFOLIO,
    amplitudes,
    check_counts,
    compiled_from,
    marked,
    problem,
)


def signs(gates):
    spread = QuantumCircuit(gates.num_qubits)
    spread.h(range(3))
    return Statevector(spread.compose(gates).decompose(reps=2)).data[:8] * 8**0.5


@pytest.mark.parametrize("constraints", [[], [BUDGET]])
def test_one_parametric_oracle_serves_every_threshold(constraints):
    compiled = compiled_from(problem(3, PORTFOLIO, constraints))
    gates = to_qiskit(compiled.circuit("oracle", None))
    for threshold in range(-7, 5):
        bound = gates.assign_parameters([compiled.model.level(threshold)])
        np.testing.assert_allclose(signs(bound), 1 - 2 * marked(compiled, threshold), atol=1e-9)


@pytest.mark.parametrize("rotation", ["rz", "ry"])
def test_the_qasm_text_is_the_oracle(rotation):
    compiled = compiled_from(problem(3, PORTFOLIO, [BUDGET]), rotation=rotation)
    circuit = compiled.circuit("oracle", compiled.model.level(0))
    loaded = qasm3.loads("\n".join(qasm_lines(circuit)))
    np.testing.assert_allclose(signs(loaded), 1 - 2 * marked(compiled, 0), atol=1e-9)
    assert {op.gate for op in primitives(circuit.body)} & {"rz", "ry"} == {rotation}


def test_fejer_spreads_a_value_over_its_neighbours():
    source = problem(2, [(Fraction(47, 10), [0]), (Fraction(-4, 3), [0, 2])])
    compiled = compiled_from(source, fejer=True)
    model, size = compiled.model, 1 << compiled.oracle.value
    circuit = compiled.circuit("value", model.level(0))
    found = abs(amplitudes(compiled, circuit, spread=False)[:size]) ** 2
    for key, value in enumerate([0, Fraction(47, 10), 0, Fraction(101, 30)]):
        centre = float((value - model.offset) / model.unit - model.level(0))
        wave = np.exp(2j * np.pi * centre * np.arange(size) / size)
        np.testing.assert_allclose(found[:, key], abs(np.fft.fft(wave) / size) ** 2, atol=1e-9)
    assert found[:, 1].max() < 0.9
    assert "approximate" in compiled.oracle.departures[0].text
    check_counts(circuit.body)
    check_counts(compiled.iteration(None))


def test_fejer_with_whole_coefficients_is_exact_and_silent():
    compiled = compiled_from(problem(3, PORTFOLIO), fejer=True)
    gates = to_qiskit(compiled.circuit("oracle", compiled.model.level(-2)))
    np.testing.assert_allclose(signs(gates), 1 - 2 * marked(compiled, -2), atol=1e-9)
    assert not compiled.oracle.departures


@pytest.mark.parametrize("bits", [27, 64])
def test_wide_registers_tell_neighbouring_values_apart_in_the_text(bits):
    big = 2**bits + 1
    compiled = compiled_from(problem(3, [(big, [0]), (-big - 1, [0, 2]), (3, [2, 4]), (1, [4])]))
    circuit = compiled.circuit("oracle", compiled.model.level(big + 1))
    assert verify(compiled, big + 1, qasm="\n".join(qasm_lines(circuit))).passed
    assert circuit.body.counts == sum(map(count, primitives(circuit.body)), Counts())
