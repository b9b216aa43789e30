"""Constructions that run their ANDs side by side, for a cost that prices depth.

A gate waits for every earlier gate on its qubits, so ANDs that share a control or a scratch qubit
form a chain. The constructions here give each AND copies of its inputs, which takes CNOTs and
qubits but no Toffoli. They are ordinary heaps and sums, which the planners of the folder above take
as candidates, and their `Counts` say how many of their ANDs are off the longest path. The trees
also serve other costs, where many long products share so many pairs that they take fewer ANDs.

A heap is *isolated* if its setup only copies from the qubits that it shares with others, and never
makes them wait for one of its ANDs. Among merged heaps it runs beside all that follow it, so the
depth of isolated heaps is that of the deepest (see `bit_heap.merged`).

Files
-----
sums
    Add heaps in a carry-save tree or, with fewer qubits, in several lanes.
trees
    Products of literals, and the OR of many bits, as balanced trees of ANDs.
fan_out
    Isolates the heaps of the other constructions.
"""
