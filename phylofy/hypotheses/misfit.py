"""Does the chosen model pass its own checks? As `diagnose`, with only the simulations needed."""

from phylofy.errors import PhylofyError, attempt
from phylofy.fitting.result import Fit
from phylofy.hypotheses.diagnostics import DEFAULT_SIMULATIONS, diagnose_fit
from phylofy.hypotheses.parametric_bootstrap import ALPHA, ParametricBootstrap, is_borderline

# Most models pass at the first. The last is what `diagnose` and a report run, with the same seed.
_COUNTS = (39, 99, DEFAULT_SIMULATIONS)


def misfit_p_value(fit: Fit, bootstrap: ParametricBootstrap) -> float | None:
    """None if nothing is to be simulated, or the model cannot be checked."""
    p_value = None
    for count in _COUNTS:
        if count > max(bootstrap.limit, _COUNTS[0]) or not bootstrap.count:
            break
        workers = bootstrap.workers if count > _COUNTS[0] else None
        found = attempt(diagnose_fit, fit, count, bootstrap.seed, workers)
        if isinstance(found, PhylofyError):
            return None
        p_value = found.p_value
        if not is_borderline(p_value, count):
            break
    return p_value


def misfit_sentence(p_value: float | None) -> str:
    fails = p_value is not None and p_value <= ALPHA
    return "The best model fails its checks, so these figures are rough." * fails
