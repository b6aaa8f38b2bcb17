"""Several families or models fitted to the same trees. Each is pooled on its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from phylofy.errors import PhylofyError
from phylofy.fitting.problem import FitOptions, pose
from phylofy.models.sample import make_sample
from phylofy.sets.analyses import fitted, together
from phylofy.sets.results import FailedFit, Subject, TreeResult
from phylofy.sets.summary import Summary, summarise
from phylofy.values import copy_with


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class NamedFailure(FailedFit):
    rates: str
    model: str | None


@dataclass(frozen=True)
class Side:
    """What one would have given alone. With no usable tree, it has no ``summary``."""

    label: str
    options: FitOptions
    results: Sequence[TreeResult]
    summary: Summary | None

    @property
    def names(self) -> dict[str, str | None]:
        """Its ``rates`` and ``model``, for where there is no fit to give them."""
        model = self.options.chosen
        return {
            "rates": model.name if model else self.options.family(1).name,
            "model": model.name if model else None,
        }


def fitted_each(
    each: Mapping[str, FitOptions], trees: Sequence[Subject]
) -> list[TreeResult | PhylofyError]:
    """Several families or models, by name. A tree fails only if they all do."""
    found: list[TreeResult | PhylofyError] = []
    for results in zip(*(fitted(options, trees) for options in each.values()), strict=True):
        if any(isinstance(result, TreeResult) for result in results):
            found.append(together(dict(zip(each, results, strict=True))))
        elif len(set(map(str, results))) == 1:
            found.append(results[0])
        else:
            reasons = (f"{name}: {error}" for name, error in zip(each, results, strict=True))
            found.append(PhylofyError(" ".join(reasons)))
    return found


def parameters_of(options: FitOptions, tree: Subject) -> list[str]:
    """Those that can be fixed. Some models know them only once they have seen a tree."""
    problem = pose(tree.data, options, tree.seed, tree.clade)
    sample = make_sample(problem.waits, options.ties, options.resolution, problem.tree)
    return [
        axis.name for axis in problem.model.settled(sample).likelihood(sample).axes if axis.shown
    ]


def sides_of(
    results: Sequence[TreeResult], each: Mapping[str, FitOptions], curves: bool, pool: bool
) -> list[Side]:
    sides = []
    for label, options in each.items():
        own = [_alone(result, label) for result in results]
        usable = not all(result.error for result in own)
        sides.append(Side(label, options, own, summarise(own, curves, pool) if usable else None))
    return sides


def _alone(result: TreeResult, label: str) -> TreeResult:
    if result.error:
        return result
    own = result.each[label]
    return copy_with(
        result,
        fitted=own.fitted,
        warnings=own.warnings,
        error=own.error,
        each={},
        featured=None,
        comparison=None,
        diagnosis=None,
    )


def with_every_fit(result: TreeResult, sides: Sequence[Side]) -> TreeResult:
    """One list of fits for the tree, in which each says which it is."""
    if result.error:
        return result
    found = [own.fitted for own in result.each.values() if own.fitted]
    return copy_with(
        result,
        fitted=replace(
            found[0],
            fits=tuple(fit for own in found for fit in own.fits),
            failed=tuple(own for side in sides for own in _failures(result, side)),
            yule=next((own.yule for own in found if own.yule), None),
            notes=tuple(dict.fromkeys(note for own in found for note in own.notes)),
        ),
    )


def _failures(result: TreeResult, side: Side) -> Iterator[FailedFit]:
    own, names = result.each[side.label], side.names
    errors = dict.fromkeys(side.options.methods, own.error or "")
    if own.fitted:
        errors = {failure.method: failure.error for failure in own.fitted.failed}
    for method, error in errors.items():
        yield NamedFailure(
            method=method, error=error, rates=str(names["rates"]), model=names["model"]
        )


def joint_summary(whole: Summary, sides: Sequence[Side]) -> Summary:
    """With every one's pooled fits, and its row for each clade that it could be fitted to."""
    each = [side.summary for side in sides if side.summary]
    rows = [row for own in each for row in own.clades or () if not row.error]
    clades = tuple(
        row
        for clade in whole.clades or ()
        for row in [own for own in rows if own.name == clade.name] or [clade]
    )
    pooled = [own.posteriors or {} for own in each]
    posteriors = {
        name: _with_fits(own, [found[name] for found in pooled if name in found])
        for name, own in (whole.posteriors or {}).items()
    }
    return replace(_with_fits(whole, each), clades=clades or None, posteriors=posteriors or None)


def _with_fits(whole: Summary, each: Sequence[Summary]) -> Summary:
    return replace(
        whole,
        fits=tuple(fit for own in each for fit in own.fits or ()) or None,
        yule=next((own.yule for own in each if own.yule), None),
    )
