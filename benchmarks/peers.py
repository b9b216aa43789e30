"""T gates, qubits and compile time for one iteration, beside Qiskit and Qrisp."""

import argparse
import json
import subprocess
import sys
from fractions import Fraction
from typing import Any

from benchmarks.markdown import table
from benchmarks.page import ROOT, machine, publish
from benchmarks.routes.common import ROTATION_ERROR
from hubo_compiler.cost.logical import t_count
from hubo_compiler.ir.counts import Counts

PROBLEMS = ("sk32", "sk40", "sk64", "qubo32")


def measure(python: str, route: str, *arguments: str) -> dict[str, Any]:
    command = [python, "-m", f"benchmarks.routes.{route}", *arguments]
    done = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True)
    figures: dict[str, Any] = json.loads(done.stdout.splitlines()[-1])
    if "t_count" not in figures:
        gates = Counts(t=figures["plain_t"], rotations=figures["rotations"])
        figures["t_count"] = t_count(gates, False, Fraction(ROTATION_ERROR))
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--qrisp", default=sys.executable, help="a Python that has Qrisp installed")
    qrisp_python = parser.parse_args().qrisp
    rows = []
    for problem in PROBLEMS:
        qiskit = measure(sys.executable, "by_qiskit", problem)
        qrisp = measure(qrisp_python, "by_qrisp", problem)
        tools = {f"Qiskit {qiskit['version']}": qiskit, f"Qrisp {qrisp['version']}": qrisp}
        for lowering in ("phase", "arithmetic"):
            tools[f"**ours, {lowering}**"] = measure(sys.executable, "by_hubo", problem, lowering)
        for tool, found in tools.items():
            times = [f"{found['seconds']:.3g}", f"{qiskit['seconds'] / found['seconds']:,.1f}"]
            rows.append([f"{problem}: {tool}", found["t_count"], found["qubits"], *times])
    header = ["problem and tool", "T gates", "qubits", "seconds", "speed against Qiskit"]
    publish("peers", f"{table(header, rows)}\nMeasured on {machine()}.\n")


if __name__ == "__main__":
    main()
