"""Circuits as trees of blocks, which know their gate counts and list their gates only on demand.

A circuit of billions of gates can therefore be counted at once, and written out as a stream. Angles
are exact fractions of pi. Qubits are numbered through the registers, `key` first. The gates `and`
and `unand` are the temporary AND of Gidney, "Halving the cost of quantum addition".
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from hubo_compiler.ir.counts import FREE, Counts
from hubo_compiler.ir.outline import Outline

ZERO = Fraction(0)

# Each primitive gate, with its inverse.
#   and      target ^= a b, where the target is known to be 0. 4 T.
#   unand    the same where the target is known to hold a b. By measurement for no T, or
#            unitarily for 4 T: `Circuit.measured_uncompute` says which.
#   rccx     a Toffoli up to phases, which its `rccx_dg` must later undo. 4 T each.
#   rz, ry   exp(-i pi angle Z / 2), and likewise with Y.
INVERSES = {
    **{gate: gate for gate in ("x", "z", "h", "cx", "cz", "swap", "rz", "ry")},
    **{"s": "sdg", "t": "tdg", "and": "unand", "rccx": "rccx_dg"},
    **{"sdg": "s", "tdg": "t", "unand": "and", "rccx_dg": "rccx"},
}


@dataclass(frozen=True, eq=False)
class Macro:
    """A named unitary on qubits 0 to `width - 1`, which QASM defines once and calls in one line.

    The body holds primitive gates, but no `unand`. A call's `angle` is the argument that the
    slopes in the body multiply. Equal names mean equal bodies.
    """

    name: str
    width: int
    body: tuple[Op, ...]

    @cached_property
    def takes_argument(self) -> bool:
        return any(op.slope for op in self.body)


class Op(NamedTuple):
    """A primitive gate or a macro call, on given qubits.

    Its angle is `angle + slope * p`, where p is the argument of the macro that holds it, or the
    integer parameter of the circuit.
    """

    gate: str | Macro
    qubits: tuple[int, ...]
    angle: Fraction = ZERO
    slope: Fraction = ZERO
    inverted: bool = False  # only for macros


@dataclass(frozen=True, eq=False)
class Block:
    """A named sequence of steps, which `expand` produces afresh each time it is called.

    `counts` are declared by whoever builds the block, so that counting needs no expansion. They are
    None on an inner block that its parent has counted. A block with counts may also give an
    `outline`, which is asked for only if the circuit is too long to walk. A block without one is
    expanded to be measured, which is always right but takes time.
    """

    name: str
    counts: Counts | None
    expand: Callable[[], Iterable[Step]]
    outline: Callable[[], Outline] | None = None
    # Neighbouring blocks that are both isolated do not wait for each other.
    isolated: bool = False

    @staticmethod
    def of(name: str, steps: Iterable[Step]) -> Block:
        """A block of steps that are few enough to hold."""
        kept = tuple(steps)
        return Block(name, count_all(kept), lambda: kept)


@dataclass(frozen=True, eq=False)
class Repeat:
    """A block that is applied several times in a row."""

    block: Block
    times: int


Step = Op | Block | Repeat


@dataclass(frozen=True, eq=False)
class Circuit:
    """A whole circuit: `body` on the `registers`, and then perhaps a measurement of the key.

    `registers` gives each name its width. `measured_uncompute` says whether `unand` is done by
    measurement. `parameter` names the circuit's integer input, if any gate has a slope.
    """

    name: str
    registers: dict[str, int]
    body: Block
    measured_uncompute: bool
    measures_key: bool = False
    parameter: str | None = None
    comments: tuple[str, ...] = ()

    @property
    def qubits(self) -> int:
        return sum(self.registers.values())


def inverse(step: Step) -> Step:
    if isinstance(step, Op):
        gate, qubits, angle, slope, inverted = step
        if isinstance(gate, Macro):
            return Op(gate, qubits, angle, slope, not inverted)
        if gate not in _WITHOUT_ANGLE:
            return Op(gate, qubits, -angle, -slope)
        return step if INVERSES[gate] == gate else Op(INVERSES[gate], qubits)
    if isinstance(step, Repeat):
        return Repeat(inverse_block(step.block), step.times)
    return inverse_block(step)


def inverse_block(block: Block) -> Block:
    counts = block.counts and block.counts.inverse()
    outline = block.outline
    undone = (lambda: outline().inverse()) if outline else None
    return Block(block.name, counts, lambda: undo(block.expand()), undone, block.isolated)


def undo(steps: Iterable[Step]) -> Iterator[Step]:
    """The inverse of `steps`. It holds them all, so long runs come as blocks of blocks."""
    return map(inverse, reversed(list(steps)))


def ops(step: Step) -> Iterator[Op]:
    """The primitive gates and macro calls under `step`, as a stream."""
    stack = [iter((step,))]
    while stack:
        for inner in stack[-1]:
            if isinstance(inner, Op):
                yield inner
                continue
            if isinstance(inner, Repeat):
                stack.append(_repeated(inner))
            else:
                stack.append(iter(inner.expand()))
            break
        else:
            stack.pop()


def _repeated(repeat: Repeat) -> Iterator[Step]:
    return (repeat.block for _ in range(repeat.times))


def inline(call: Op) -> list[Op]:
    """The primitive gates of a macro call."""
    assert isinstance(call.gate, Macro)
    place = call.qubits.__getitem__
    body = [
        Op(gate, tuple(map(place, qubits)), angle + slope * call.angle if slope else angle)
        for gate, qubits, angle, slope, _ in call.gate.body
    ]
    return list(undo(body)) if call.inverted else body  # type: ignore[arg-type]


def primitives(step: Step) -> Iterator[Op]:
    """The primitive gates under `step` as a stream, with every macro call inlined."""
    for op in ops(step):
        if isinstance(op.gate, Macro):
            yield from inline(op)
        else:
            yield op


_GATE_COUNTS = {
    "and": Counts(ands=1),
    "unand": Counts(unands=1),
    "rccx": Counts(rccx=1),
    "rccx_dg": Counts(rccx=1),
    "t": Counts(t=1),
    "tdg": Counts(t=1),
}
_WITHOUT_ANGLE = INVERSES.keys() - {"rz", "ry"}


def count_all(steps: Iterable[Step]) -> Counts:
    """The declared counts of some steps together. Gates with no angle are tallied by name."""
    names: list[str] = []
    total = FREE
    for step in steps:
        if isinstance(step, Op) and step.gate in _WITHOUT_ANGLE:
            names.append(step.gate)
        else:
            total += count(step)
    for name in _GATE_COUNTS.keys() & names:
        total += _GATE_COUNTS[name] * names.count(name)
    return total


def count(step: Step) -> Counts:
    """The declared counts of a step. A gate with a slope counts as its most costly case."""
    if isinstance(step, Repeat):
        return count(step.block) * step.times
    if isinstance(step, Block):
        return step.counts or count_all(step.expand())
    if isinstance(step.gate, Macro):
        return count_all(inline(step))
    if step.gate not in ("rz", "ry"):
        return _GATE_COUNTS.get(step.gate, FREE)
    finest = max(step.angle.denominator, step.slope.denominator)
    if 4 % step.angle.denominator or 4 % step.slope.denominator:
        return Counts(rotations=1, rotation_layers=1)
    return _GATE_COUNTS["t"] if finest == 4 else FREE
