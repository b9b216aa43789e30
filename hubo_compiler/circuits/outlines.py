"""The outline of some gates, found by walking them once, for blocks that are built of short parts.

A construction that is repeated many times is walked once, and the outlines are added up.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import count, pairwise

from hubo_compiler.circuits.parities import ONE, AffineParity
from hubo_compiler.ir.circuit import Macro, Op, Repeat, Step
from hubo_compiler.ir.counts import Counts
from hubo_compiler.ir.outline import NOTHING, ONE_WAIT, Outline

_TOFFOLIS = ("and", "unand", "rccx", "rccx_dg")
# A run of so many loaded ANDs is taken to use both scratch qubits.
_LONG_RUN = 16


def outline_of(steps: Iterable[Step]) -> Outline:
    """The outline of gates without rotations. An inner block that has one is not expanded."""
    return sum((_walked(p) if isinstance(p, list) else p for p in _parts(steps)), NOTHING)


def cnots_of(steps: Iterable[Step]) -> int:
    """The CNOTs of that outline, which are much quicker to find than its depths."""
    return sum(_names(p)["cx"] if isinstance(p, list) else p.cnots for p in _parts(steps))


def _parts(steps: Iterable[Step]) -> Iterator[list[Op] | Outline]:
    """In turn, the outlines of inner blocks and the runs of gates between them."""
    run: list[Op] = []
    stack = [iter(steps)]
    while stack:
        for step in stack[-1]:
            if isinstance(step, Op):
                run.append(step)
                continue
            if isinstance(step, Repeat):
                outline = outline_of([step.block]) * step.times
            elif step.outline:
                outline = step.outline()
            else:
                stack.append(iter(step.expand()))
                break
            yield from (run, outline) if run else (outline,)
            run = []
        else:
            stack.pop()
    if run:
        yield run


def _names(run: list[Op]) -> Counter[str]:
    """How often each primitive gate occurs."""
    names: Counter[str] = Counter()
    for gate, times in Counter(op.gate for op in run).items():
        for name, each in _gates(gate).items():
            names[name] += each * times
    return names


def _walked(run: list[Op]) -> Outline:
    names = _names(run)
    assert names.keys().isdisjoint(("t", "tdg", "rz", "ry")), "rotations have no outline here"
    ands, unands, rccx = names["and"], names["unand"], names["rccx"] + names["rccx_dg"]
    cliffords = names["cx"], names["cz"], names["h"], names["s"] + names["sdg"]
    layers = _layers(run) if ands + unands + rccx > 1 else 1
    path = Counts(min(ands, layers), min(unands, layers), min(rccx, layers))
    if unands or rccx or not ands:
        # The kinds are bounded one by one, so together they can exceed the longest path.
        overlap = max(path.toffolis(False) - layers, ladder_overlap(path))
        waits = None if rccx or not ands else (_entries(run, "and"), _entries(run[::-1], "unand"))
        return Outline(path, *cliffords, waits=waits, overlap=overlap)
    # With nothing undone, no AND's target has been used before.
    erased = _layers(reversed(run), measured=True) if ands > 1 else 1
    off_chain = max(0, path.ands - _on_chain(run))
    return Outline(path, *cliffords, waits=ONE_WAIT, measurements=(0, erased), off_chain=off_chain)


def ladder_overlap(path: Counts) -> int:
    """An estimate for Toffolis on conditionally clean qubits, whose ladders overlap at the ends."""
    return path.toffolis(False) // 3 if path.rccx else 0


def _entries(run: list[Op], gate: str) -> int:
    """A bound on the gates of this name that any one path enters by their target."""
    reached: defaultdict[int, int] = defaultdict(int)
    for op in run:
        if op.gate == gate:
            reached[op.qubits[2]] += 1
        inside = _gates(op.gate)[gate] if isinstance(op.gate, Macro) else 0
        most = max(map(reached.__getitem__, op.qubits)) + inside
        reached.update(dict.fromkeys(op.qubits, most))
    return max(reached.values())


def _on_chain(run: list[Op]) -> int:
    """The ANDs with a control that was just loaded, as a scratch qubit is.

    Short runs that use only one scratch qubit can pass those that use only the other, so in a short
    run only the second control counts.
    """
    loaded = [
        op.qubits.index(load.qubits[-1])
        for load, op in pairwise(run)
        if op.gate == "and" != load.gate and len(load.qubits) > 1 and load.qubits[-1] in op.qubits
    ]
    return len(loaded) if len(loaded) >= _LONG_RUN else sum(loaded)


@cache
def _gates(gate: str | Macro) -> Counter[str]:
    return Counter(str(op.gate) for op in gate.body) if isinstance(gate, Macro) else Counter([gate])


def _layers(run: Iterable[Op], measured: bool = False) -> int:
    """A bound on the Toffolis on any path, or on the measurements if each is undone by one.

    A macro is taken as one gate on all its qubits, which can only add paths.
    """
    reached: defaultdict[int, int] = defaultdict(int)
    for op in run:
        gate, qubits = op.gate, op.qubits
        if len(qubits) == 1:
            continue
        added = _toffolis(gate)
        if measured and added and isinstance(gate, str):
            # A measurement waits only for the target, and the controls then wait for its result.
            reached[qubits[2]] += 1
            added = 0
        depth = max(map(reached.__getitem__, qubits)) + added
        for qubit in qubits:
            reached[qubit] = depth
    return max(reached.values(), default=0)


@cache
def _toffolis(gate: str | Macro) -> int:
    return sum(_gates(gate)[name] for name in _TOFFOLIS)


def outline_of_ands(
    inputs: Iterable[tuple[AffineParity, AffineParity]], free: int, in_place: bool = False
) -> Outline:
    """The outline of `and_into`, or `and_in_place`, for each pair of parities, with no gate made.

    The targets are the qubits from `free` on.
    """
    touched, cnots, loaded = [], 0, 0
    for first, second in inputs:
        if len(first) == len(second) == 1 and ONE != first != second != ONE:
            touched.append([*first, *second])
            continue
        one, other = first - ONE, second - ONE
        qubits = [*one, *other]
        if not (in_place and len(one) == len(other) == 1 and one != other):
            loaded += 1
            # The scratch qubits go by the numbers -2 and -3.
            for spare, parity, read in ((-2, first, one), (-3, second, other)):
                if len(parity) != 1 or not read or first == second:
                    qubits.append(spare)
                    cnots += 2 * len(read)
        touched.append(qubits)
    outline, _ = followed(touched, free)
    # An AND on the scratch qubits usually holds up another on the path.
    return replace(outline, cnots=cnots, off_chain=max(0, outline.layers - 2 * loaded))


def followed(touched: Sequence[Sequence[int]], free: int) -> tuple[Outline, Mapping[int, int]]:
    """The outline of ANDs onto the qubits from `free` on, given the other qubits that each uses.

    It comes with the layer in which each qubit is last used.
    """
    reached: defaultdict[int, int] = defaultdict(int)
    erased: defaultdict[int, int] = defaultdict(int)
    for target, qubits in enumerate(touched, free):
        depth = 0
        for qubit in qubits:
            if reached[qubit] > depth:
                depth = reached[qubit]
        reached[target] = depth = depth + 1
        for qubit in qubits:
            reached[qubit] = depth
    for target, qubits in zip(count(free + len(touched) - 1, -1), reversed(touched)):
        depth = erased[target] + 1
        for qubit in qubits:
            if erased[qubit] > depth:
                depth = erased[qubit]
        for qubit in qubits:
            erased[qubit] = depth
    forth, back = (max(each.values(), default=0) for each in (reached, erased))
    outline = Outline(Counts(ands=forth), 0, waits=ONE_WAIT, measurements=(0, back))
    return replace(outline, off_chain=forth), reached
