"""The arithmetic lowering, which builds the oracle from CNOTs and temporary ANDs, with no rotation.

The oracle decodes the groups, tests the conditions, adds the objective onto minus the threshold,
applies a phase if the key is feasible and the sum negative, and then undoes the first three steps.

Terms
-----
temporary AND
    A Toffoli onto an ancilla at 0. It costs 4 T, and undoing it by measurement costs none (Gidney,
    "Halving the cost of quantum addition").
parity
    The XOR of some qubits, perhaps negated (`circuits/parities.py`). It needs no qubit of its own
    and no T gate, so every bit here is one. A term of the kind `Parities` is an XOR of variables.
literal
    The number 2v for variable v, or 2v + 1 for its negation. `BLANK` pads a short row of them.
bit heap
    A number given as a constant plus bits in columns, where column k has weight 2^k. Adding it up
    takes about one AND for each bit, so every construction tries to give a heap with few bits.
group, member, word, indicator
    A group is a set of variables, its members, of which one is 1. A coded group is stored as a few
    code bits, which spell the word of that member. A member's indicator is a parity that is 1 when
    it is the one; computing the indicators from the code bits is decoding.
live and peak ancillas
    Live ancillas stay in use until a construction is undone. Its peak also counts the temporary
    ones, which it erases itself.
budget
    The ancillas that a construction may use, with the `Cost` by which candidates are ranked.

Planning and building are separate. A planner works out counts and ancillas from arrays, for several
candidates, and keeps the cheapest. Gates are made only when a circuit is expanded, by the `build`
function of each heap, and they must match the planned counts exactly.

Files, from the top down
------------------------
lower, layout
    Choose the whole oracle, and place its parts on qubits.
conditions, clauses
    Turn conditions into bits that are 1 on a violation.
polynomials
    Splits a polynomial among the constructions below, and plans its sum.
members, tables, blockwise
    Read terms over groups as table lookups.
couplings, lookups
    Read dense quadratic terms as table lookups.
terms, conjunctions, constant_multiplication, signed_digits
    Take the remaining terms one by one, and apply their weights.
shallow/
    Trees and fan-out, which take the place of chains where the cost is depth.
summation, chunks, bit_heap, budget
    Add heaps into a register within a budget.
wiring
    Finds the CNOTs and depth of a heap without making all its gates.
"""

from hubo_compiler.lowering.arithmetic.lower import lower_arithmetic

__all__ = ["lower_arithmetic"]
