"""The counts of the costly gates in a block, which add up without any gate being listed."""

from __future__ import annotations

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Counts:
    """The numbers of the gates in a block that cost magic states or measurements.

    - `ands`, `unands` and `rccx` count the three kinds of Toffoli gate, and `t` the lone T gates.
    - `rotations` counts the rotations that must be synthesised from Clifford and T gates.
    - `rotation_layers` is an upper bound on the rotations along any one path.
    - `worst_case_rotations` says how many of the rotations have a worst-case angle for synthesis.
    - `cnots` is a planner's estimate, by which a `Cost` ranks candidates. No report shows it.
    - `ands_aside` and `unands_aside` say how many of those gates any one path leaves out, because
      they run side by side with others.

    The last five cannot be recounted from the gates one by one, so equality ignores them.
    """

    ands: int = 0
    unands: int = 0
    rccx: int = 0
    t: int = 0
    rotations: int = 0
    rotation_layers: int = field(default=0, compare=False)
    worst_case_rotations: int = field(default=0, compare=False)
    cnots: int = field(default=0, compare=False)
    ands_aside: int = field(default=0, compare=False)
    unands_aside: int = field(default=0, compare=False)

    def __add__(self, other: Counts) -> Counts:
        if other is FREE:
            return self
        return Counts(
            self.ands + other.ands,
            self.unands + other.unands,
            self.rccx + other.rccx,
            self.t + other.t,
            self.rotations + other.rotations,
            self.rotation_layers + other.rotation_layers,
            self.worst_case_rotations + other.worst_case_rotations,
            self.cnots + other.cnots,
            self.ands_aside + other.ands_aside,
            self.unands_aside + other.unands_aside,
        )

    def __mul__(self, times: int) -> Counts:
        return Counts(*(count * times for count in vars(self).values()))

    def inverse(self) -> Counts:
        """The counts of the inverse circuit, in which `and` and `unand` change places."""
        _, _, *unchanged, _, _ = vars(self).values()
        exchanged = [self.unands, self.ands, *unchanged, self.unands_aside, self.ands_aside]
        return Counts(*exchanged)

    @property
    def path(self) -> Counts:
        """A bound on the gates of each kind that lie on any one path."""
        ands, unands = self.ands - self.ands_aside, self.unands - self.unands_aside
        return replace(self, ands=ands, unands=unands, ands_aside=0, unands_aside=0)

    def in_layers(self, layers: int) -> Counts:
        """The same counts, for a block whose ANDs are arranged in at most so many layers."""
        return replace(self, ands_aside=max(0, self.ands - layers))

    def toffolis(self, measured_uncompute: bool) -> int:
        """The gates that cost 4 T each. An `unand` by measurement is not among them."""
        return self.ands + self.rccx + (0 if measured_uncompute else self.unands)


FREE = Counts()
