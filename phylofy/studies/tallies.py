"""From the replicates of one size to the rows of a study."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from phylofy.display import Record
from phylofy.fitting.result import Estimate
from phylofy.hypotheses.catalogue import TESTS
from phylofy.studies.measures import interval_measures, point_measures, share
from phylofy.studies.replicates import Fitted, Replicate
from phylofy.studies.targets import Targets
from phylofy.values import Array

COLUMNS = (
    *("tips", "model", "method", "parameter", "truth", "mean", "median", "bias", "mad", "rmse"),
    *("coverage", "width", "failed", "replicates", "no_interval", "unbounded", "infinite"),
    *("median_width", "lower", "upper", "mean_se", "median_se", "bias_se", "mad_se", "rmse_se"),
    *("coverage_se", "width_se", "coverage_of_all"),
)
FAILURE_COLUMNS = ("tips", "model", "method", "stage", "count", "cause")
POWER_COLUMNS = (
    "tips",
    "claim",
    "question",
    "power",
    "power_se",
    "untested",
    "failed",
    "replicates",
)
REPLICATE_COLUMNS = (
    *("tips", "replicate", "model", "method", "parameter", "estimate", "lower", "upper", "error"),
)


@dataclass(frozen=True)
class Tally:
    """``truths`` has the true parameters of each of the ``targets``."""

    size: int | None
    replicates: Sequence[Replicate]
    targets: Targets
    truths: Mapping[str, Mapping[str, float]]

    @property
    def drawn(self) -> list[Replicate]:
        return [own for own in self.replicates if own.size is not None]

    @property
    def tips(self) -> int:
        """The median, where the size is left to chance."""
        return self.size or round(np.median([own.size or 0 for own in self.drawn] or [0]))

    def _fits(self) -> Iterator[tuple[Record, list[Fitted]]]:
        for model, options in self.targets.items():
            for method in options.methods:
                place = {"tips": self.tips, "model": model, "method": method}
                yield place, [own.fits[model, method] for own in self.drawn]

    def _found(self, model: str, fits: Sequence[Fitted]) -> dict[str, list[Estimate]]:
        """By parameter, without one that the fixed ones settle."""
        found = defaultdict(list)
        for fit in fits:
            for name, estimate in fit.estimates.items():
                found[name].append(estimate)
        settled = {
            name
            for name, own in found.items()
            if self.targets[model].fixed and len({one[:3] for one in own}) == 1
            if own[0].lower is None
        }
        return {name: own for name, own in found.items() if name not in settled}

    def estimates(self) -> Iterator[Record]:
        """A fit that always failed keeps a row, with no parameter."""
        for place, fits in self._fits():
            model = place["model"]
            for name, own in (self._found(model, fits) or {"": []}).items():
                truth = self.truths[model].get(name)
                row = (
                    place | {"parameter": name or None, "truth": truth} | self._measures(own, truth)
                )
                if self.targets[model].bootstrap:
                    ends = _ends((one.bootstrap_lower, one.bootstrap_upper) for one in own)
                    more = interval_measures(ends, truth, len(fits))
                    more["no_interval"] = len(own) - len(ends)
                    row |= {f"bootstrap_{key}": value for key, value in more.items()}
                yield dict.fromkeys(COLUMNS) | row

    def _measures(self, found: Sequence[Estimate], truth: float | None) -> Record:
        values = np.array([own.estimate for own in found])
        ends = _ends((own.lower, own.upper) for own in found)
        return {
            **point_measures(values, truth),
            **interval_measures(ends, truth, len(self.drawn)),
            "failed": len(self.replicates) - len(found),
            "replicates": len(self.replicates),
            "no_interval": len(found) - len(ends),
            "unbounded": int(np.isinf(ends).any(axis=1).sum()),
            "infinite": int(np.isinf(values).sum()),
        }

    def power(self) -> Iterator[Record]:
        """A replicate that went untested, or on which `compare` failed, did not show the claim."""
        answered = [own.answers for own in self.drawn if own.error is None]
        for test in TESTS:
            answers = [own[test.claim_key] for own in answered]
            untested = answers.count(None)
            power = share(answers.count(True), len(self.drawn) * (untested < len(answers)))
            counts = untested, len(self.replicates) - len(answers), len(self.replicates)
            cells = self.tips, test.claim_key, test.question, *power, *counts
            yield dict(zip(POWER_COLUMNS, cells, strict=True))

    def failures(self) -> Iterator[Record]:
        whole = {"tips": self.tips, "model": None, "method": None}
        yield from _counted(whole, "draw", (r.error for r in self.replicates if r.size is None))
        for place, fits in self._fits():
            yield from _counted(place, "fit", (fit.error for fit in fits))
            names = self._found(place["model"], fits)
            yield from _counted(place, "interval", (_why_no_interval(fit, names) for fit in fits))
        yield from _counted(whole, "compare", (own.error for own in self.drawn))

    def each_replicate(self) -> Iterator[Record]:
        for number, own in enumerate(self.replicates, 1):
            place = dict.fromkeys(REPLICATE_COLUMNS) | {"tips": own.size, "replicate": number}
            if own.size is None:
                yield place | {"tips": self.size, "error": own.error}
            for (model, method), fit in own.fits.items():
                row = place | {"model": model, "method": method, "error": fit.error}
                yield from [row] * bool(fit.error)
                for name, (estimate, lower, upper, *_) in fit.estimates.items():
                    ends = {"lower": lower, "upper": upper}
                    yield row | {"parameter": name, "estimate": estimate, **ends}


def _ends(pairs: Iterable[tuple[float | None, float | None]]) -> Array:
    ends = np.array(list(pairs), dtype=float).reshape(-1, 2)
    return ends[~np.isnan(ends).any(axis=1)]


def _why_no_interval(fit: Fitted, names: Iterable[str]) -> str | None:
    lacking = [k for k in names if k in fit.estimates and fit.estimates[k].lower is None]
    if not lacking:
        return None
    if not fit.inside_model:
        return "the estimate of nu is outside the model."
    return f"none was found for {', '.join(lacking)}."


def _counted(place: Record, stage: str, causes: Iterable[str | None]) -> Iterator[Record]:
    """Causes that differ only in their numbers are one, in the words of the first."""
    kinds = defaultdict(list)
    for cause in filter(None, causes):
        kinds[re.sub(r"(?<!\w)-?\d[\d.,]*(e[-+]?\d+)?", "", cause)].append(cause)
    for same in sorted(kinds.values(), key=len, reverse=True):
        yield place | {"stage": stage, "count": len(same), "cause": same[0]}
