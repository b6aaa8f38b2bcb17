"""The result of comparing models."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from phylofy.display import Record, Result, plain, rendering
from phylofy.fitting.rate_summary import Quantity
from phylofy.fitting.result import Fit
from phylofy.hypotheses.bursts import BURSTS
from phylofy.hypotheses.catalogue import TESTS
from phylofy.hypotheses.contract import HypothesisTest, Outcome
from phylofy.hypotheses.ranking import ModelRow
from phylofy.hypotheses.verdict import Headline, Statement, Verdict
from phylofy.version import __version__

_BEFORE_TESTS = ("models", "best", "chosen", "fractional_supported", "verdict", "rate", "net_rate")
_AFTER_TESTS = (
    *("misfit_p_value", "gamma", "gamma_p", "gamma_p_slowdown"),
    *("sampling", "scheme", "conditioning", "ties", "resolution", "seed"),
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Comparison(Result):
    """``models`` has a row for each model, best first; one that failed has an ``error``.

    Each test's answer is an attribute: ``lineages``, ``rate_change``,
    ``extinction``, ``test`` (for bursts) and
    ``balance``. ``chosen`` is the simplest model that they leave standing, and ``fit`` is its fit.
    ``misfit_p_value`` is that of `diagnose` on it, from as many simulations as settle it.
    ``gamma_p`` is two-sided, and ``gamma_p_slowdown`` is the one-sided p-value for a negative
    gamma. ``tables`` say which columns of any side tables were read.
    """

    models: tuple[ModelRow, ...]
    fit: Fit
    misfit_p_value: float | None
    gamma: float
    gamma_p: float
    gamma_p_slowdown: float
    sampling: float
    scheme: str
    conditioning: str
    ties: str
    resolution: float | None
    seed: int
    warnings: tuple[str, ...]
    tables: tuple[Any, ...] = ()
    _answers: Mapping[str, Any]
    _headline: Headline | None
    _verdict: Verdict
    _statements: Mapping[str, Statement]
    _unit: str | None

    def __getattr__(self, name: str) -> Any:
        if name not in vars(self).get("_answers", ()):
            raise AttributeError(f"a Comparison has no attribute {name!r}")
        return self._answers[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._answers]

    @property
    def best(self) -> str:
        """The name of the model with the lowest AIC."""
        return self.models[0].name

    @property
    def chosen(self) -> str:
        return self.fit.model or ""

    @property
    def fractional_supported(self) -> bool:
        return outcome_of(BURSTS, self).supported

    @property
    def verdict(self) -> str:
        return self._verdict.text

    @property
    def rate(self) -> Quantity | None:
        """Speciation at the present, allowing for the doubt about the model.

        Where lineages differ it is their mean, and with bursts it is per time^nu. Waits with no
        ages have none.
        """
        return self._headline.rate if self._headline else None

    @property
    def net_rate(self) -> Quantity | None:
        """The same, less extinction."""
        return self._headline.net_rate if self._headline else None

    def plot(self, ax: Any = None) -> Any:
        """The models' Akaike weights."""
        return rendering().plot(self, ax)

    def to_dict(self) -> Record:
        record = {
            key: getattr(self, key) for key in (*_BEFORE_TESTS, *self._answers, *_AFTER_TESTS)
        }
        record |= {"tables": self.tables} if self.tables else {}
        return plain(record | {"version": __version__, "warnings": self.warnings})


def answer_of(test: HypothesisTest[Any], comparison: Comparison) -> Any:
    return comparison._answers[test.key]


def outcome_of(test: HypothesisTest[Any], comparison: Comparison) -> Outcome:
    return test.outcome(answer_of(test, comparison))


def outcomes_of(comparison: Comparison) -> Iterator[tuple[HypothesisTest[Any], Outcome]]:
    return ((test, outcome_of(test, comparison)) for test in TESTS)


def statement_of(test: HypothesisTest[Any], comparison: Comparison) -> Statement:
    return comparison._statements[test.key]


def paragraphs_of(comparison: Comparison) -> tuple[str, str]:
    """The verdict's two parts: how fast, and what the tests found."""
    return comparison._verdict[:2]
