import mpmath
import numpy as np
import pytest
from scipy import stats
from support import SEED, reference

from phylofy import PhylofyError, Process, mittag_leffler_function, simulate_path


def test_reference_table():
    for row in reference("processes.csv"):
        process = Process(row["process"], float(row["nu"]), float(row["rate"]), int(row["n0"]))
        state = [int(row["state"])] if row["quantity"] == "pmf" else []
        value = getattr(process, row["quantity"])(*state, float(row["t"]))
        assert value == pytest.approx(float(row["value"]), rel=1e-8, abs=1e-13), row


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["linear-death", "sublinear-death"])
@pytest.mark.parametrize("nu", [0.1, 0.75, 0.9999])
def test_a_population_of_a_thousand_is_stable(kind, nu):
    process, states = Process(kind, nu, 1, 1000), np.arange(1001)
    p = process.pmf(states, 2.0)
    assert p.sum() == pytest.approx(1, abs=1e-10)
    assert p @ states == pytest.approx(process.mean(2.0), rel=1e-9)
    assert p @ (states - p @ states) ** 2 == pytest.approx(process.var(2.0), rel=1e-8)
    assert p[-1] == pytest.approx(process.no_event(2.0), rel=1e-8)


def test_alternating_sum_in_high_precision():
    with mpmath.workdps(600):
        terms = (
            (-1) ** r * mpmath.binomial(600, r) * mpmath.exp(z * z) * mpmath.erfc(z)
            for r in range(601)
            for z in [mpmath.mpf(400 + r) / 2]
        )
        expected = float(mpmath.binomial(1000, 400) * mpmath.fsum(terms))
    assert Process("linear-death", 0.5, 0.5, 1000).pmf(400, 1) == pytest.approx(expected, rel=1e-8)


def test_classical_limits():
    states = np.arange(5, 40)
    expected = stats.nbinom.pmf(states - 5, 5, np.exp(-1.2))
    assert Process("yule", 1, 0.6, 5).pmf(states, 2) == pytest.approx(expected)
    assert Process("yule", 1, 0.6, 5).var(2) == pytest.approx(stats.nbinom.var(5, np.exp(-1.2)))
    assert Process("linear-death", 1, 1, 40).pmf(states, 1) == pytest.approx(
        stats.binom.pmf(states, 40, 1 / np.e)
    )


def test_sublinear_variance_is_the_corrected_one():
    rng = np.random.default_rng(SEED + 1)
    model = {"nu": 0.75, "params": {"mu": 1}, "n0": 10, "age": 1, "rng": rng}
    sizes = [simulate_path("sublinear-death", **model).sizes[-1] for _ in range(3000)]
    process = Process("sublinear-death", 0.75, 1, 10)
    assert process.var(1) == pytest.approx(np.var(sizes), rel=0.08)
    assert process.mean(1) == pytest.approx(np.mean(sizes), rel=0.03)


def test_edges():
    process = Process("yule", 0.6, 1, 2)
    assert process.pmf([1, 2, 2.5, 3], 0).tolist() == [0, 1, 0, 0]
    assert (process.mean(0), process.var(0), process.no_event(0)) == (2, 0, 1)
    assert process.pmf(2, [1, 2]) == pytest.approx(
        mittag_leffler_function(-2 * np.array([1, 2]) ** 0.6, 0.6)
    )
    assert process.var(1e6) == np.inf
    with pytest.raises(PhylofyError, match="negative"):
        process.mean(-1)
    with pytest.raises(PhylofyError, match="Did you mean 'yule'"):
        Process("yul")
