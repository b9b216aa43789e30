"""Qiskit's state vector of a compiled circuit, beside direct evaluation of the problem."""

from fractions import Fraction

import numpy as np
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit_aer import AerSimulator

from hubo_compiler.driver.compilation import compile_problem
from hubo_compiler.emit.qiskit import to_qiskit
from hubo_compiler.ir.circuit import count, primitives
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.keys import points_of_keys
from hubo_compiler.ir.polynomial import Polynomial
from hubo_compiler.ir.problem import Constraint, StatedProblem, Variable
from hubo_compiler.options import Options

PORTFOLIO = [(-2, [0, 4]), (-1, [2, 4]), (-1, [0]), (2, [2]), (-3, [4])]
BUDGET = ([(1, [0]), (1, [2]), (1, [4]), (-2, [])], "<")


def terms(size, most_terms, reach):
    literals = st.lists(st.integers(0, 2 * size - 1), max_size=4, unique_by=lambda each: each >> 1)
    return st.lists(
        st.tuples(st.integers(-reach, reach), literals), min_size=1, max_size=most_terms
    )


def problem(size, objective, constraints=(), **keywords):
    """Binary variables. A polynomial may be given as (weight, literals) pairs."""

    def polynomial(terms):
        return terms if isinstance(terms, Polynomial) else Polynomial.from_terms(terms)

    return StatedProblem(
        tuple(Variable(f"x{index}") for index in range(size)),
        polynomial(objective),
        tuple(
            Constraint(polynomial(terms), relation, f"c{index}")
            for index, (terms, relation) in enumerate(constraints)
        ),
        **keywords,
    )


def compiled_from(source, **options):
    return compile_problem(source, Options(**{"encoding": "one-hot", **options}))


def every_key(compiled):
    size = len(compiled.model.key)
    return np.arange(1 << size) >> np.arange(size)[:, None] & 1


def amplitudes(compiled, circuit, spread=True):
    """Rows are the other qubits and columns the key, scaled so that each key starts at 1."""
    size = len(compiled.model.key)
    whole = QuantumCircuit(circuit.qubits)
    if spread:
        whole.h(range(size))
    gates = to_qiskit(circuit)
    whole.add_bits(gates.clbits)
    whole.compose(gates, inplace=True)
    simulator = AerSimulator(method="statevector", max_parallel_threads=1, fusion_enable=False)
    native = {*simulator.operation_names}
    while defined := {name for name in whole.count_ops() if name not in native}:
        whole = whole.decompose(list(defined))
    whole.save_statevector()
    state = simulator.run(whole, shots=1, seed_simulator=1).result().get_statevector()
    return np.asarray(state).reshape(-1, 1 << size) * 2 ** (size / 2)


def marked(compiled, threshold):
    source = compiled.model.problem
    points, used = points_of_keys(compiled.model, every_key(compiled))
    return used & source.feasible(points) & source.beats(points, Fraction(threshold))


def check_oracle(compiled, threshold):
    """Each key gets exactly its sign, which leaves nothing for a qubit that is not 0."""
    circuit = compiled.circuit("oracle", compiled.model.level(threshold))
    signs = np.where(marked(compiled, threshold), -1, 1)
    np.testing.assert_allclose(amplitudes(compiled, circuit)[0], signs, atol=1e-7)
    check_counts(circuit.body)


def check_counts(block):
    """Every block that declares counts has those of its gates."""
    if block.counts is not None:
        assert block.counts == sum(map(count, primitives(block)), Counts()), block.name
        for step in block.expand():
            if hasattr(step, "expand"):
                check_counts(step)
