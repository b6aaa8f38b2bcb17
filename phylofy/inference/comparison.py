"""Fractional models against their classical rivals."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from phylofy.data.times import Data, waits_of
from phylofy.display import Record
from phylofy.errors import PhylofyError, emit
from phylofy.inference.burst_test import (
    calibrate,
    lead_without_doubtful_ties,
    lead_without_longest_wait,
)
from phylofy.inference.comparison_result import Comparison
from phylofy.inference.gamma import gamma_test
from phylofy.inference.parallel import Progress
from phylofy.inference.problem import MAX_REPLICATES, check_tie_options, data_cautions
from phylofy.inference.ranking import aic_leads, best_model, fit_models, maxima_of, model_table
from phylofy.inference.replicates import Replicates
from phylofy.inference.rivals import BirthDeath, FamilyModel, Model
from phylofy.inference.sample import Sample, make_sample
from phylofy.inference.two_rate import TwoRate
from phylofy.inference.verdict import ALPHA, MIN_LEAD, is_supported, verdict
from phylofy.models.builtin import LOGISTIC, POWER, YULE, find_family
from phylofy.models.rates import Family
from phylofy.read.loading import as_data
from phylofy.values import FrozenDict, Seed, seed_from, share, whole

DEFAULT_SIMULATIONS = 199
Families = Mapping[str, str | Family] | Sequence[str | Family]


@dataclass(frozen=True)
class CompareOptions:
    families: Families = field(default_factory=tuple)
    sampling: float = 1.0
    simulations: int = DEFAULT_SIMULATIONS
    ties: str = "round"
    resolution: float | None = None
    # In a set of trees, simulating is skipped where AIC has settled the matter already.
    only_if_leading: bool = False

    def __post_init__(self) -> None:
        share("sampling", self.sampling)
        check_tie_options(self.ties, self.resolution)
        if 0 < whole("simulations", self.simulations, 0, MAX_REPLICATES) < 1 / ALPHA - 1:
            raise PhylofyError(
                f"{self.simulations} simulations can never give p <= {ALPHA}. Ask for 19 or more, "
                "or for 0 to judge by AIC alone."
            )
        names = [model.name for model in self.models(1)]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise PhylofyError(
                f"two models are called {repeated[0]!r}. Give your family another name."
            )

    def models(self, n0: int) -> list[Model]:
        """Classical models come first, as each fractional fit is checked against its own."""
        named = _named_families([YULE, POWER, LOGISTIC], n0) + _named_families(self.families, n0)
        yule, *classical = (FamilyModel(family, False, name) for name, family in named)
        fractional = [FamilyModel(family, True, name) for name, family in named]
        return [yule, BirthDeath(self.sampling), TwoRate(), *classical, *fractional]


def _named_families(given: Any, n0: int) -> list[tuple[str, Family]]:
    if isinstance(given, Mapping):
        return [(str(name), find_family(rates, n0)) for name, rates in given.items()]
    listed = given if isinstance(given, list | tuple) else [given]
    return [(family.name, family) for family in (find_family(rates, n0) for rates in listed)]


def compare(
    source: Any,
    *,
    families: Families = (),
    sampling: float = 1.0,
    simulations: int = DEFAULT_SIMULATIONS,
    ties: str = "round",
    resolution: float | None = None,
    rng: Seed = None,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Rank classical and fractional models by AIC, and test whether the bursts are real.

    The best fractional model's lead over the best classical one is set against its lead in
    ``simulations`` trees drawn from that classical model. ``families`` adds your own, each as a
    classical and a fractional model. ``sampling`` is the share of the clade's species in the
    tree. ``progress`` is called with the number of simulations just finished.
    """
    options = CompareOptions(families, sampling, simulations, ties, resolution)
    data = as_data(source)
    result = compare_data(data, options, seed_from(rng), jobs, executor, progress)
    emit(note for note in result.warnings if note not in data.warnings)
    return result


def compare_data(
    data: Data,
    options: CompareOptions,
    seed: int,
    jobs: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Comparison:
    waits = waits_of(data)
    if len(waits) + (waits.censored is not None) < 2 or waits.index.min() < 1:
        raise PhylofyError("too few waits to compare models. Give at least two, with j from 1 up.")
    sample = make_sample(waits, options.ties, options.resolution)
    models = options.models(waits.n0 or int(sample.j.max()))
    fits = fit_models(models, sample)
    rows = model_table(models, fits, sample)
    sound = [model for model, row in zip(models, rows, strict=True) if row["error"] is None]
    rival, fractional = (best_model(sound, fits, kind) for kind in (False, True))
    lead = float(aic_leads(sound, fits)[0])
    notes = [*data_cautions(waits), *_table_notes(rows, options, sample)]
    leading = lead >= MIN_LEAD
    count = int(options.simulations) if leading or not options.only_if_leading else 0
    p_value = None
    if count:
        p_value, more = calibrate(
            sound, rival, fits, sample, Replicates(count, seed, jobs, executor, progress)
        )
        notes += more
    without_ties = without_longest = longest = None
    if leading:
        without_ties = lead_without_doubtful_ties(sound, fractional, sample, waits)
        without_longest, longest = lead_without_longest_wait(sound, fractional, fits, sample)
    test = {
        "fractional": fractional.name,
        "rival": rival.name,
        "aic_lead": lead,
        "aic_lead_without_ties": without_ties,
        "aic_lead_without_longest_wait": without_longest,
        "longest_wait_j": longest,
        "simulations": count,
        "p_value": p_value,
    }
    gamma, gamma_p, slowdown_p = gamma_test(waits, options.sampling, seed)
    rows.sort(key=lambda row: np.inf if row["aic"] is None else round(row["aic"], 7))
    return Comparison(
        models=tuple(FrozenDict(row) for row in rows),
        fractional_supported=is_supported(test),
        verdict=verdict(test, maxima_of(fits, fractional).point[0, 0]),
        test=FrozenDict(test),
        gamma=gamma,
        gamma_p=gamma_p,
        gamma_p_slowdown=slowdown_p,
        sampling=options.sampling,
        ties=options.ties,
        resolution=float(sample.resolution[0]) or None,
        seed=seed,
        warnings=(*waits.warnings, *notes),
    )


def _table_notes(rows: list[Record], options: CompareOptions, sample: Sample) -> list[str]:
    notes = [f"{row['name']} could not be fitted: {row['error']}" for row in rows if row["error"]]
    # A boundary is routine for a model that loses, so it stays in the table alone.
    notes += [
        f"{row['name']}: {row['note']}"
        for row in rows
        if row["note"] and not row["fractional"] and "boundary" not in row["note"]
    ]
    if options.sampling < 1:
        notes.append(
            "only birth-death and gamma use the sampling fraction. Yule, two-rate, power, logistic "
            "and every fractional model cannot: they treat the tree as complete, so their rates "
            "describe the sampled tree and not the clade."
        )
    if sample.resolution[0]:
        rounded = f"fits ties as ages rounded to {sample.resolution[0]:.3g}"
        notes.append(f"every model {rounded if sample.rounded else 'drops the ties'}.")
    return notes
