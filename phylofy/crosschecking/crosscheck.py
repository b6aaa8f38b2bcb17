"""Our classical fits beside R's, on the same data."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from phylofy.crosschecking.agreement import (
    Row,
    birth_death_rows,
    closed_form_rows,
    logistic_rows,
    power_rows,
    trend_rows,
)
from phylofy.display import Record, Result, plain
from phylofy.errors import PhylofyError, emit
from phylofy.fitting.regression import described, line_through
from phylofy.fitting.yule import fit_yule
from phylofy.hypotheses.gamma import gamma_test
from phylofy.models.rate_families.builtin import YULE
from phylofy.models.sampling import Sampling, checked_sampling
from phylofy.r import peers
from phylofy.r.phylo import raw_phylo
from phylofy.r.session import RUnavailableError, numbers, require_package, session, strings
from phylofy.read.loading import as_data
from phylofy.trees.times import BranchingTimes, Data, binary_tree, waits_of
from phylofy.trees.tree import Tree
from phylofy.trees.waits import renumbered
from phylofy.values import FrozenDict
from phylofy.version import __version__

_APE_YULE = "function(tree, stem) unlist(ape::yule(tree, stem > 0)[c('lambda', 'se', 'loglik')])"
_LM = "function(x, y) { fit <- lm(y ~ x); c(coef(fit), summary(fit)$sigma^2) }"
_APE_BIRTH_DEATH = "function(tree) { fit <- ape::birthdeath(tree); c(-fit$dev / 2, rev(fit$para)) }"
_HAS = """function(package, name)
  requireNamespace(package, quietly = TRUE) && name %in% getNamespaceExports(package)"""
# Releases of laser differ in calling the rate r or r1.
_LASER = """function(name, ages) {
  fit <- getExportedValue("laser", name)(ages)
  unlist(fit[intersect(c("LH", "r", "r1", "a", "xparam", "kparam"), names(fit))])
}"""
_VERSIONS = "function() c(format(getRversion()), format(packageVersion('ape')))"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Crosscheck(Result):
    """``rows`` has each quantity from both sides. ``skipped`` names what R could not run."""

    rows: tuple[Row, ...]
    skipped: tuple[str, ...]
    versions: Mapping[str, str]
    warnings: tuple[str, ...]

    @property
    def agrees(self) -> bool:
        return all(row.agrees for row in self.rows)

    def to_dict(self) -> Record:
        return plain({"agrees": self.agrees, **vars(self)})


def crosscheck(
    source: Any,
    *,
    first_index: int | None = None,
    sampling: float | str | None = None,
    species: int | None = None,
) -> Crosscheck:
    """Run ape's, phytools', laser's and ``lm``'s fits in R, and set ours beside them.

    Closed forms must agree to 1e-8. An optimised fit agrees when our likelihood at R's estimates
    is R's, and our maximum is no lower. Ties are left as they are on both sides, and R gets a
    binary tree built from the ages. ``first_index`` applies to the regression, and the sampling
    to ``phytools::fit.bd``, the one function that takes it.
    """
    result = crosscheck_data(as_data(source), first_index, checked_sampling(sampling, species))
    emit(result.warnings)
    return result


def crosscheck_if_possible(
    data: Data, first_index: int | None, sampling: Sampling
) -> Crosscheck | str:
    """The cross-check, or a sentence on why there is none."""
    try:
        return crosscheck_data(data, first_index, sampling)
    except RUnavailableError:
        return "The cross-check was not run: it needs R, rpy2 and ape. See `phylofy doctor`."
    except PhylofyError as error:
        return f"The cross-check was not run: {error}"


def crosscheck_data(data: Data, first_index: int | None, sampling: Sampling) -> Crosscheck:
    rows, skipped, notes = [], [], []
    with session():
        require_package("ape")
        for name, check in _checks(data, first_index, sampling):
            if not numbers(_HAS, *name.split("::"))[0]:
                skipped.append(name)
                continue
            try:
                found = check()
            except PhylofyError as error:
                skipped.append(name)
                notes.append(f"{name} was not compared: {error}")
                continue
            rows += [replace(row, function=name) for row in found]
            notes += [f"{name}: {row.note}" for row in found if row.note]
        versions = dict(zip(("R", "ape"), strings(_VERSIONS), strict=True), phylofy=__version__)
    if not rows:
        raise PhylofyError(f"nothing could be compared. {notes[0]}")
    return Crosscheck(
        rows=tuple(rows),
        skipped=tuple(skipped),
        versions=FrozenDict(versions),
        warnings=tuple(notes),
    )


def _checks(
    data: Data, first_index: int | None, sampling: Sampling
) -> Iterator[tuple[str, Callable[[], list[Row]]]]:
    if isinstance(data, BranchingTimes):
        crown = replace(data, stem=None)
        yield "ape::yule", lambda: _ape_yule(data)
        yield "ape::gammaStat", lambda: _ape_gamma(crown)
        yield "ape::birthdeath", lambda: _ape_birth_death(crown)
        yield "ape::yule.time", lambda: _ape_trend(crown)
        yield "phytools::fit.bd", lambda: _phytools_birth_death(crown, sampling.share(crown.n_tips))
        yield "laser::pureBirth", lambda: _laser_yule(crown)
        yield "laser::bd", lambda: birth_death_rows(crown, numbers(_LASER, "bd", crown.ages))
        yield "laser::DDX", lambda: power_rows(crown, numbers(_LASER, "DDX", crown.ages))
        yield "laser::DDL", lambda: logistic_rows(crown, numbers(_LASER, "DDL", crown.ages))
    yield "stats::lm", lambda: _regression(data, first_index)


def _ape_yule(times: BranchingTimes) -> list[Row]:
    theirs = numbers(_APE_YULE, raw_phylo(binary_tree(times)), int(times.stem is not None))
    return closed_form_rows(fit_yule(times).to_dict(), theirs)


def _laser_yule(times: BranchingTimes) -> list[Row]:
    ours = fit_yule(times)
    return closed_form_rows(
        {"loglik": ours.loglik, "lambda": ours.rate}, numbers(_LASER, "pureBirth", times.ages)
    )


def _ape_gamma(times: BranchingTimes) -> list[Row]:
    theirs = numbers("ape::gammaStat", raw_phylo(binary_tree(times)))
    return closed_form_rows({"gamma": gamma_test(waits_of(times), Sampling(), 0).statistic}, theirs)


def _regression(data: Data, first_index: int | None) -> list[Row]:
    line = line_through(renumbered(waits_of(data), first_index), YULE)
    return closed_form_rows(described(line), numbers(_LM, line.x, line.y))


def _in_rs_unit(times: BranchingTimes, rate: float) -> tuple[Tree, float, float]:
    """R's searches start at fixed rates whatever the unit, so the unit is made to suit them.

    Gives the tree, the factor for R's rates, and what to add to R's log-likelihood.
    """
    unit = fit_yule(times).rate / rate
    return binary_tree(BranchingTimes(times.ages * unit)), unit, (len(times) - 1) * np.log(unit)


def _ape_birth_death(times: BranchingTimes) -> list[Row]:
    tree, unit, offset = _in_rs_unit(times, 0.2)
    loglik, net_rate, turnover = numbers(_APE_BIRTH_DEATH, raw_phylo(tree))
    return birth_death_rows(times, [loglik + offset, net_rate * unit, turnover])


def _phytools_birth_death(times: BranchingTimes, share: float) -> list[Row]:
    tree, unit, offset = _in_rs_unit(times, 0.2)
    loglik, birth, death = peers.fit_bd(tree, share)
    return birth_death_rows(times, [loglik + offset, (birth - death) * unit, death / birth], share)


def _ape_trend(times: BranchingTimes) -> list[Row]:
    tree, unit, offset = _in_rs_unit(times, 0.2)
    loglik, rate, slope = peers.yule_time(tree)
    return trend_rows(times, [loglik + offset, rate * unit, slope * unit])
