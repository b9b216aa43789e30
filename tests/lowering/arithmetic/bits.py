"""Runs reversible gates on many keys at once, each qubit being one Python integer."""

import numpy as np

from hubo_compiler.ir.circuit import count, primitives
from hubo_compiler.ir.counts import Counts


def packed(row):
    return int.from_bytes(np.packbits(row.astype(np.uint8), bitorder="little").tobytes(), "little")


def run(block, qubits, keys):
    """The qubits and the signs at the end. Declared counts must be those of the gates."""
    ones = (1 << keys.shape[1]) - 1
    state = [*map(packed, keys), *[0] * (qubits - len(keys))]
    signs, counted = 0, Counts()
    for op in primitives(block):
        assert len(set(op.qubits)) == len(op.qubits)
        *controls, target = op.qubits
        active = ones
        for control in controls:
            active &= state[control]
        if op.gate in ("z", "cz"):
            signs ^= active & state[target]
            continue
        assert op.gate in ("x", "cx", "and", "unand", "rccx", "rccx_dg")
        assert state[target] == {"and": 0, "unand": active}.get(op.gate, state[target])
        state[target] ^= active
        if len(controls) == 2:
            counted += count(op)
    assert counted == count(block)
    return state, signs
