"""Checks of a circuit's measures: the report against its text, and outlines against its gates."""

from fractions import Fraction

from hubo_compiler.cost.measures import measure
from tests.helpers.qasm_walk import walk

ERROR = Fraction(1, 10**6)
DEPTHS = ("toffoli_depth", "reaction_depth", "t_depth")
# The few layers by which the ends of blocks overlap tell only in circuits that a report walks.
_ENDS = 6


def walked_and_outlined(compiled):
    setting = compiled.iteration(0), compiled.qubits, compiled.oracle.measured_uncompute, ERROR
    return measure(*setting, most_steps=10**9), measure(*setting, most_steps=0)


def assert_outlines_hold(compiled):
    """The bounds are never too low, and within half again unless they say that they are loose."""
    walked, outlined = walked_and_outlined(compiled)
    assert (outlined.cnots, outlined.active_volume) == (walked.cnots, walked.active_volume)
    assert not walked.depth_is_bound and not outlined.cnots_is_bound
    for name in DEPTHS:
        depth, bound = getattr(walked, name), getattr(outlined, name)
        assert depth <= bound, name
        assert outlined.is_loose or bound <= 1.5 * depth + _ENDS, name


def walk_of_the_text(program):
    synthesis = program.report["synthesis"]
    return walk(program.qasm3("iteration"), synthesis and synthesis["t_per_rotation"])


def assert_report_is_the_walk(program):
    iteration, found = program.report["iteration"], walk_of_the_text(program)
    assert {name: iteration[name] for name in found} == found
    assert not any(iteration[f"{name}_is_bound"] for name in found)
