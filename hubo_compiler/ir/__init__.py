"""The intermediate representation: the data that the stages of the compiler hand on.

A reader gives a `StatedProblem` (problem.py). The passes rewrite it as a `Model` over bits
(model.py), whose objective and conditions are `Polynomial`s (polynomial.py) and whose start state
holds a `StartSpace` (start_space.py). A lowering turns the model into an `Oracle` (oracle.py), from
whose blocks a `Circuit` (circuit.py) is built. A block declares its `Counts` (counts.py), and
perhaps an `Outline` (outline.py), so that it can be measured without listing its gates.

The *key* is the register that is searched and measured, and *a key* is one setting of its bits.
"""
