import json
import math
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

from hubo_compiler.api.estimating import estimate
from hubo_compiler.cost.hardware import (
    Workload,
    estimate_search,
    load_target,
    target_names,
)
from hubo_compiler.cost.hardware.distillation import attempts_needed
from hubo_compiler.errors import HuboError
from hubo_compiler.ir.counts import Counts
from hubo_compiler.report.hardware import EstimateReport
from hubo_compiler.support.formatting import duration, figure


def tile_error(distance):
    return Fraction(3, 100) * Fraction(1, 10) ** ((distance + 1) // 2)


@settings(max_examples=40)
@given(power=st.integers(4, 400), digit=st.integers(1, 9), qubits=st.integers(1, 5000))
def test_figures_obey_the_model_in_exact_arithmetic(power, digit, qubits):
    toffolis = digit * 10**power
    found = estimate(
        "gate-ns-e3", qubits=qubits, toffolis=toffolis, measurements=toffolis
    ).to_dict()
    tiles, steps = 2 * qubits + math.ceil(math.sqrt(8 * qubits)) + 1, 4 * toffolis
    distance, share = found["code_distance"], Fraction(1, 200)
    assert tiles * steps * tile_error(distance) <= share < tiles * steps * tile_error(distance - 2)
    seconds = steps * distance * Fraction(400, 10**9)
    assert abs(Fraction(found["seconds"]) / seconds - 1) < 1e-12

    (factory,) = found["factories"]
    error = Fraction(1, 1000)
    for round_distance in factory["distances"]:
        error = 35 * error**3 + Fraction(71, 10) * tile_error(round_distance)
    assert 4 * toffolis * error <= share
    assert factory["count"] * seconds / Fraction(factory["seconds"]) >= 4 * toffolis * 999 // 1000
    factories = factory["count"] * factory["qubits"]
    assert found["physical_qubits"] == tiles * 2 * distance**2 + factories


@pytest.mark.parametrize("name", target_names())
@pytest.mark.parametrize("gates", [0, 1, 10**40, 2**5000], ids=["0", "1", "1e40", "2^5000"])
def test_any_size_gives_strict_json_and_text(name, gates):
    result = estimate(name, qubits=100, toffolis=gates, rotations=gates)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert result.fits and result.physical_qubits > 100 and result.seconds > 0
    assert "inf" not in str(result) and "physical qubits" in result._repr_html_()
    assert pickle.loads(pickle.dumps(result)) == result


def search(target="gate-ns-e3", **changes):
    given = {"iterations": 10**6, "longest": 10**6, "rounds": 1, "space": 2**40} | changes
    measured = given.pop("measured_uncompute", True)
    work = Workload(100, Counts(ands=1000, unands=1000), measured, **given)
    found = estimate_search(load_target(target), work, 0.01)
    return EstimateReport(found.to_dict(), found.cost)


def test_errors_add_over_one_circuit_and_time_over_all_rounds():
    one, many = search(), search(iterations=10**12, rounds=10**6)
    assert (many.physical_qubits, many.code_distance) == (one.physical_qubits, one.code_distance)
    assert many.seconds == pytest.approx(10**6 * one.seconds)
    assert search(iterations=10**12, longest=10**12).code_distance > one.code_distance
    assert one.cost < many.cost


def test_unitary_uncomputation_and_the_start_state_take_time():
    assert search(measured_uncompute=False).seconds == pytest.approx(1.5 * search().seconds)
    assert search(prepare=Counts(t=10**9)).seconds == pytest.approx(1.25 * search().seconds)


def test_classical_search_stands_beside_the_estimate():
    result = search(classical_rate=2**20)
    assert result.to_dict()["classical"]["seconds"] == 2**20
    assert "times slower" in str(result) and "times faster" in str(search())
    assert "classical solvers are far faster" in str(result)


def test_cultivation_meets_the_working_point_of_its_paper():
    """Distance 25, tiles of 1352 qubits, six factories of 150 cycles, a Toffoli each 25 us."""
    found = estimate("cultivation", qubits=150, toffolis=3 * 10**8).to_dict()
    (factory,) = found["factories"]
    assert found["code_distance"] == 25 and found["data_qubits"] == found["tiles"] * 1352
    assert (factory["state"], factory["count"], factory["qubits"]) == ("CCZ", 6, 12 * 1352)
    assert factory["seconds"] == pytest.approx(150e-6, rel=0.01)
    assert found["seconds"] == pytest.approx(3e8 * 25e-6)


def test_cultivated_states_are_distilled_once_a_ccz_is_not_good_enough():
    floor = 0.005 / (28 * 1e-7**2)
    for toffolis, state in ((floor * 0.9, "CCZ"), (floor * 1.1, "T")):
        found = estimate("cultivation", qubits=150, toffolis=round(toffolis)).to_dict()
        assert [factory["state"] for factory in found["factories"]] == [state]


def test_a_budget_says_whether_the_longest_circuit_fits():
    assert search("qubits=100,gates=1e9", iterations=10**9, rounds=1000).fits
    missed = search("qubits=50,gates=1e6")
    assert (missed.to_dict()["qubit_factor"], missed.to_dict()["gate_factor"]) == (2, 1000)
    assert "2 times the qubits and 1,000 times the gates" in str(missed)
    assert "1.01% more qubits" in str(search("qubits=99,gates=1e9"))
    assert search("qubits=100,gates=1e9", iterations=10**30).cost < missed.cost
    timed = search("qubits=100,gates=1e9,toffoli_gates=4,gate_time=1e-6")
    assert (timed.fits, timed.seconds) == (False, 4000)


@pytest.mark.parametrize("bad", [-1, 1.5, "nine", None, math.inf, math.nan])
@pytest.mark.parametrize("name", ["qubits", "toffolis", "error_budget"])
def test_bad_counts_are_refused_by_name(name, bad):
    with pytest.raises(HuboError, match=name):
        estimate("gate-ns-e3", **{"qubits": 10, name: bad})


def test_a_float_count_means_its_decimal_value():
    assert estimate("qubits=9,gates=1e40", qubits=9.0, toffolis=1e40).fits


@pytest.mark.parametrize("successes", [1, 15, 315, 25_000, 3_000_000])
@pytest.mark.parametrize("rejection", [1e-9, 1e-4, 0.015, 0.76, 0.999])
def test_spare_units_follow_the_binomial_distribution(successes, rejection):
    attempts = attempts_needed(successes, rejection, 0.005)
    assert binom.cdf(successes - 1, attempts, 1 - rejection) < 0.0065
    assert binom.cdf(successes - 1, attempts - 1, 1 - rejection) > 0.0045


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (123456789, "123,456,789"), (1234.5, "1,230"), (9996 * 10**400, "1e404")],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_figures(value, text):
    assert figure(value) == text


def test_durations():
    seconds = [0.0000144, 90, 43200, 31_557_600 * 10**400]
    assert list(map(duration, seconds)) == ["14.4 us", "90 s", "12 hours", "1e400 years"]
