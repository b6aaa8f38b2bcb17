"""The six normality tests that Cahoy and Polito apply to their residuals.

The p-values use the approximations of Stephens (1986), Dallal and Wilkinson (1986) and
Royston (1993), as R's nortest does. They do not test the model, whose log errors are skewed.
"""

import numpy as np
from numpy.polynomial.polynomial import polyval
from scipy import special, stats

from phylofy.hypotheses.diagnosis_result import NormalityTest
from phylofy.values import Array

# Up to each limit, ln(1 - p) (in the first two ranges) or ln p is this polynomial.
_ANDERSON_DARLING = {
    0.2: (-13.436, 101.14, -223.73),
    0.34: (-8.318, 42.796, -59.938),
    0.6: (0.9177, -4.279, -1.38),
    10: (1.2937, -5.709, 0.0186),
}
_CRAMER_VON_MISES = {
    0.0275: (-13.953, 775.5, -12542.61),
    0.051: (-5.903, 179.546, -1515.29),
    0.092: (0.886, -31.62, 10.897),
    1.1: (1.111, -34.242, 12.832),
}
# Up to each limit, p itself is this polynomial.
_LILLIEFORS = {
    0.302: (1.0,),
    0.5: (2.76773, -19.828315, 80.709644, -138.55152, 81.218052),
    0.9: (-4.901232, 40.662806, -97.490286, 94.029866, -32.355711),
    1.31: (6.198765, -19.558097, 23.186922, -12.234627, 2.423045),
    np.inf: (0.0,),
}


def normality_tests(residuals: Array) -> tuple[NormalityTest, ...]:
    """A row for each test. One that does not apply at this sample size says so."""
    count, spread = len(residuals), residuals.std(ddof=1)
    rows = []
    for name, test, least, most in (
        ("Shapiro-Wilk", stats.shapiro, 3, 5000),
        ("Anderson-Darling", _anderson_darling, 8, np.inf),
        ("Cramer-von Mises", _cramer_von_mises, 8, np.inf),
        ("Lilliefors", _lilliefors, 5, np.inf),
        ("Pearson", _pearson, 3, np.inf),
        ("Shapiro-Francia", _shapiro_francia, 5, 5000),
    ):
        if not least <= count <= most:
            note = (
                f"needs at least {least} waits" if count < least else f"takes at most {most} waits"
            )
            rows.append(NormalityTest(name=name, note=note))
        elif spread < 1e-12:
            rows.append(NormalityTest(name=name, note="the residuals are all zero"))
        else:
            statistic, p_value = test(np.sort(residuals - residuals.mean()) / spread)
            rows.append(
                NormalityTest(name=name, statistic=float(statistic), p_value=float(p_value))
            )
    return tuple(rows)


def _stephens(
    value: float, ranges: dict[float, tuple[float, float, float]], beyond: float
) -> float:
    for position, (limit, coefficients) in enumerate(ranges.items()):
        if value < limit:
            tail = np.exp(polyval(value, coefficients))
            return 1 - tail if position < 2 else tail
    return beyond


def _anderson_darling(z: Array) -> tuple[float, float]:
    n = len(z)
    logs = special.log_ndtr(z) + special.log_ndtr(-z[::-1])
    statistic = -n - np.arange(1, 2 * n, 2) @ logs / n
    return statistic, _stephens(
        statistic * (1 + 0.75 / n + 2.25 / n**2), _ANDERSON_DARLING, 3.7e-24
    )


def _cramer_von_mises(z: Array) -> tuple[float, float]:
    statistic = stats.cramervonmises(z, "norm").statistic
    return statistic, _stephens(statistic * (1 + 0.5 / len(z)), _CRAMER_VON_MISES, 7.37e-10)


def _lilliefors(z: Array) -> tuple[float, float]:
    n, statistic = len(z), stats.ks_1samp(z, special.ndtr, method="asymp").statistic
    size = min(n, 100)
    scaled = statistic * (n / size) ** 0.49 * np.sqrt(size + 2.78019)
    constant = -0.122119 + 0.974598 / np.sqrt(size) + 1.67997 / size
    p = np.exp(polyval(scaled, (constant, 2.99587, -7.01256)))
    if p > 0.1:
        modified = statistic * (np.sqrt(n) - 0.01 + 0.85 / np.sqrt(n))
        p = next(polyval(modified, c) for limit, c in _LILLIEFORS.items() if modified <= limit)
    return statistic, p


def _pearson(z: Array) -> tuple[float, float]:
    classes = int(np.ceil(2 * len(z) ** 0.4))
    cells = np.minimum((classes * special.ndtr(z)).astype(int), classes - 1)
    return tuple(stats.chisquare(np.bincount(cells, minlength=classes), ddof=2))


def _shapiro_francia(z: Array) -> tuple[float, float]:
    n = len(z)
    statistic = np.corrcoef(z, special.ndtri((np.arange(1, n + 1) - 0.375) / (n + 0.25)))[0, 1] ** 2
    u, v = np.log(n), np.log(np.log(n))
    centre, scale = -1.2725 + 1.0521 * (v - u), 1.0308 - 0.26758 * (v + 2 / u)
    return statistic, special.ndtr((centre - np.log(max(1 - statistic, 1e-300))) / scale)
