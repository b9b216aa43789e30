"""The report counts the very circuit that is emitted."""

import re
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from hubo_compiler.ir.circuit import Block, Op, Repeat, count, primitives
from hubo_compiler.ir.counts import Counts
from tests.helpers.problems import problems, thresholds
from tests.helpers.promise import options, squeezed

ANGLES = st.sampled_from([Fraction(1), Fraction(1, 2), Fraction(1, 4), Fraction(2, 7)])


def expanded_counts(step):
    """Counts gate by gate, and holds each block on the way to what it declares."""
    if isinstance(step, Op):
        return sum(map(count, primitives(step)), Counts())
    if isinstance(step, Repeat):
        return expanded_counts(step.block) * step.times
    assert isinstance(step, Block)
    found = sum(map(expanded_counts, step.expand()), Counts())
    assert step.counts in (None, found), step.name
    return found


@settings(max_examples=30)
@given(data=st.data())
def test_every_block_declares_what_it_expands_to(data):
    problem, chosen = data.draw(problems()), data.draw(options())
    share = data.draw(st.sampled_from([None, 0, 0.5]))
    program = problem.compile(**chosen) if share is None else squeezed(problem, chosen, share)
    compiled, level = program._compiled, program.level(data.draw(thresholds(problem)))
    phases = [(data.draw(ANGLES), data.draw(ANGLES))]
    for kind in ("search", "value"):
        circuit = compiled.circuit(kind, level, phases=phases)
        assert expanded_counts(circuit.body) == count(circuit.body)
        assert all(max(op.qubits) < circuit.qubits for op in primitives(circuit.body))


@settings(max_examples=20)
@given(data=st.data())
def test_the_report_counts_the_emitted_gates(data):
    problem = data.draw(problems(bits=4))
    chosen = data.draw(options(gates="clifford-t", circuit="iteration", rotation_error=0.05))
    program = problem.compile(threshold=data.draw(thresholds(problem)), **chosen)
    text, report = program.qasm3(), program.report.to_dict()
    assert report["iteration"]["t_count"] == len(re.findall(r"^(t|tdg) ", text, re.MULTILINE))
    assert report["iteration"]["measurements"] == text.count("= measure ")
    assert report["qubits"]["total"] == sum(map(int, re.findall(r"qubit\[(\d+)\]", text)))
