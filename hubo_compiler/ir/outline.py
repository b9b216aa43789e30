"""The outline of a block: its Clifford gates and bounds on its depths, and how outlines combine.

A *path* is a sequence of gates of which each shares a qubit with the next, and so waits for it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from operator import add, mul

from hubo_compiler.ir.counts import Counts

# The `waits` of ANDs onto fresh qubits, of which a path can enter only its first by the target.
ONE_WAIT = (1, 0)


@dataclass(frozen=True)
class Outline:
    """What a block that may be too long to walk declares about its Clifford gates and its depth.

    - `path` bounds, for each kind of costly gate, how many lie on any one path through the block.
      The block's own counts are always such a bound, as if no two gates ran side by side.
    - `cnots`, `czs`, `hadamards` and `s_gates` count the Clifford gates, other than those that undo
      an AND by measurement. They are exact, or upper bounds if `is_bound` is set.
    - `waits` bounds the Toffolis on any path that add 2 to its T-depth and not 1. Those are the
      ANDs that it enters by their target, and then the inverses that it leaves by theirs.
    - `measurements` bounds the measurements on any path, in the block and in its inverse. They can
      be fewer than `path` allows, as a measurement does not wait for the controls of its AND.

    Two more figures are estimates. No bound rests on them: they only say if it may be loose.

    - `off_chain` counts the Toffolis of `path` that are outside the chain through the scratch
      qubits, so that other blocks may run beside them.
    - `overlap` says by how many Toffolis `path` may be too long, because it adds up parts that may
      run side by side. Its other gates are in doubt in the same proportion.

    Where `waits` or `measurements` is None, only `path` is known. The sum of two outlines is that
    of the two blocks in a row, where the second needs the results of the first.
    """

    path: Counts
    cnots: int
    czs: int = 0
    hadamards: int = 0
    s_gates: int = 0
    is_bound: bool = False
    waits: tuple[int, int] | None = None
    measurements: tuple[int, int] | None = None
    off_chain: int = 0
    overlap: int = 0

    @property
    def layers(self) -> int:
        """The Toffolis of every kind in `path`."""
        return self.path.toffolis(False)

    @property
    def most_waits(self) -> tuple[int, int]:
        return self.waits or (self.path.ands + self.path.rccx, self.path.unands + self.path.rccx)

    @property
    def most_measurements(self) -> tuple[int, int]:
        return self.measurements or (self.path.unands, self.path.ands)

    def beside(self, other: Outline) -> Outline:
        """The outline of two blocks of which neither waits for the other."""
        path = Counts(*map(max, vars(self.path).values(), vars(other.path).values()))
        layers = path.toffolis(False)
        return replace(
            self + other,
            path=path,
            waits=_paired(max, self.most_waits, other.most_waits),
            measurements=_paired(max, self.most_measurements, other.most_measurements),
            off_chain=layers - max(self.layers - self.off_chain, other.layers - other.off_chain),
            overlap=layers - max(self.layers - self.overlap, other.layers - other.overlap),
        )

    def before(self, other: Outline) -> Outline:
        """The outline of two blocks in a row that share some qubits, but not their results."""
        total = self + other
        if not total.off_chain:
            return total
        longer = max(self.layers - self.overlap, other.layers - other.overlap)
        overlap = min(total.off_chain, total.layers - longer)
        return replace(total, overlap=max(total.overlap, overlap))

    def shortened(self, ands: int) -> Outline:
        """The same outline, where so many ANDs of its path are known to run beside others."""
        return replace(
            self,
            path=replace(self.path, ands=self.path.ands - ands),
            waits=self.most_waits,
            measurements=self.most_measurements,
            off_chain=max(0, self.off_chain - ands),
        )

    def __add__(self, other: Outline) -> Outline:
        return Outline(
            self.path + other.path,
            self.cnots + other.cnots,
            self.czs + other.czs,
            self.hadamards + other.hadamards,
            self.s_gates + other.s_gates,
            self.is_bound or other.is_bound,
            _paired(add, self.most_waits, other.most_waits),
            _paired(add, self.most_measurements, other.most_measurements),
            self.off_chain + other.off_chain,
            self.overlap + other.overlap,
        )

    def __mul__(self, times: int) -> Outline:
        return Outline(
            self.path * times,
            self.cnots * times,
            self.czs * times,
            self.hadamards * times,
            self.s_gates * times,
            self.is_bound,
            _paired(mul, self.most_waits, (times, times)),
            _paired(mul, self.most_measurements, (times, times)),
            self.off_chain * times,
            self.overlap * times,
        )

    def inverse(self) -> Outline:
        waits, measurements = self.most_waits[::-1], self.most_measurements[::-1]
        return replace(self, path=self.path.inverse(), waits=waits, measurements=measurements)


def _paired(
    join: Callable[[int, int], int], first: tuple[int, int], second: tuple[int, int]
) -> tuple[int, int]:
    return join(first[0], second[0]), join(first[1], second[1])


NOTHING = Outline(Counts(), 0)
