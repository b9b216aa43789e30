"""The measure that the compiler minimises when it chooses between equivalent circuits.

A chooser describes each candidate by its gate counts and asks a `Cost` for the price, so another
goal is another instance. A goal that depends on something not yet counted, such as Hadamard
gates, needs a field in `Counts` and its price here.
"""

from __future__ import annotations

from dataclasses import dataclass

from hubo_compiler.ir.counts import Counts


@dataclass(frozen=True)
class Cost:
    """A price for each kind of gate in `Counts`. Prices only rank candidates; no report shows them.

    Prices are whole numbers, so that ties are exact and the choice is the same on every machine.
    """

    name: str
    per_and: int
    per_unand: int
    per_rccx: int
    per_t: int
    per_cnot: int = 0
    # What any of the first four costs on top if it lies on the longest path.
    per_layer: int = 0

    @property
    def prices_depth(self) -> bool:
        """Whether constructions that spend qubits and gates on fewer layers are worth planning."""
        return self.per_layer > 0

    def price(self, counts: Counts, t_per_rotation: int = 0) -> int:
        """The price of running a block once. A rotation counts as the T gates that replace it."""
        assert t_per_rotation or not counts.rotations, "a rotation's price depends on its precision"
        t = counts.t + t_per_rotation * counts.rotations
        return (
            self.per_and * counts.ands
            + self.per_unand * counts.unands
            + self.per_rccx * counts.rccx
            + self.per_t * t
            + self.per_cnot * counts.cnots
            + self.per_layer
            * (counts.toffolis(False) + t - counts.ands_aside - counts.unands_aside)
        )

    def round_trip(self, counts: Counts, t_per_rotation: int = 0) -> int:
        """The price of running a block and later its inverse, as an oracle does with its sums."""
        # The inverse has the same gates, except that ANDs and their undoing change places.
        exchanged = (self.per_unand - self.per_and) * (counts.ands - counts.unands)
        return 2 * self.price(counts, t_per_rotation) + exchanged


# An AND is taken to be undone by measurement. Undoing it unitarily doubles the price of every
# round trip of ANDs, which ranks those the same.
FEWEST_T = Cost("t-count", per_and=4, per_unand=0, per_rccx=4, per_t=1)

# The costly gates and measurements on the longest path, and only then the number of gates.
LEAST_DEPTH = Cost("depth", per_and=1, per_unand=1, per_rccx=1, per_t=1, per_layer=2**24)

# Active volume (Litinski and Nickerson, "Active volume: An architecture for efficient
# fault-tolerant quantum computers with limited non-local connections"). A T gate takes 28.5 blocks,
# so these prices are in half blocks.
LEAST_VOLUME = Cost("volume", per_and=88, per_unand=10, per_rccx=94, per_t=57, per_cnot=8)
