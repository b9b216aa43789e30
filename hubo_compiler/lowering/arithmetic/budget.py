"""What a planner is given: how many ancillas it may use, and the cost that it minimises."""

from __future__ import annotations

from dataclasses import dataclass

from hubo_compiler.circuits.adder import FULL_ADDER
from hubo_compiler.circuits.parities import AND
from hubo_compiler.ir.cost import Cost
from hubo_compiler.ir.counts import Counts

UNLIMITED = 2**62


@dataclass(frozen=True)
class AncillaBudget:
    """A number of ancillas, with the cost that ranks the constructions that fit in them.

    `budget - 3` is what is left once three ancillas are taken, and may be negative. The number is
    an aim: where nothing fits, a planner returns its narrowest construction, so that the user can
    be told the least limit that works.
    """

    ancillas: int
    cost: Cost

    def __sub__(self, taken: int) -> AncillaBudget:
        return AncillaBudget(self.ancillas - taken, self.cost)

    @property
    def is_limited(self) -> bool:
        """Whether there is a qubit limit. Taking ancillas from `UNLIMITED` does not make one."""
        return self.ancillas < UNLIMITED // 2

    @property
    def wants_trees(self) -> bool:
        """Whether only depth counts and qubits are free, so that no chain of ANDs can pay."""
        return self.cost.prices_depth and not self.is_limited

    def price(self, counts: Counts) -> int:
        """The price of gates that the oracle runs and, once it has marked the key, undoes."""
        return self.cost.round_trip(counts)

    @property
    def per_bit(self) -> int:
        """The price of adding one more bit to a sum, which takes one full adder."""
        return self.price(FULL_ADDER)

    @property
    def per_and(self) -> int:
        """The price of one temporary AND."""
        return self.price(AND)

    def rank(self, peak: int, counts: Counts) -> tuple[int, int]:
        """A sort key: constructions that fit come first, by price, and then the rest, by width."""
        return max(peak, self.ancillas), self.price(counts)
