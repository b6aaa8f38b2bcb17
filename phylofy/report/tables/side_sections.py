"""Several families or models side by side, as sections and as rows."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from phylofy.display import Record
from phylofy.report.export.rows import tree_row
from phylofy.report.tables.clade_tables import parameter_table
from phylofy.report.tables.fit_sections import fit_section
from phylofy.report.tables.set_sections import set_fit_section
from phylofy.report.text import Section, decimals, figure
from phylofy.sets.side_by_side import Side

_NO_TEST = (
    "A lower AIC is no test. `phylofy compare` takes the same families, and adds their rivals."
)


def side_section(side: Side, unit: str | None) -> Section:
    first, summary = side.results[0], side.summary
    if summary is None:
        return Section(f"There is no {side.label} fit", [str(first.error)])
    if len(side.results) == 1 and first.fitted:
        return fit_section(first.fitted.fits, unit, first.fitted.failed)
    if summary.clades:
        return parameter_table(summary, unit)
    section = set_fit_section(summary.fits or (), unit, summary.yule)
    over = f"Over {summary.n_trees - summary.n_failed:,} of the {summary.n_trees:,} trees."
    return replace(section, lead=[over]) if summary.n_failed else section


def overview(sides: Sequence[Side], unit: str | None) -> list[Section]:
    """A row for each of one tree's maximum-likelihood fits."""
    rows, notes = [], [_NO_TEST]
    for side in sides:
        fitted, model = side.results[0].fitted, side.options.chosen
        if len(side.results) > 1 or not fitted or (fit := fitted.fits[0]).loglik is None:
            continue
        unranked = model.unranked if model else ""
        notes += [f"{side.label} {unranked}."] if unranked else []
        params = ", ".join(
            f"{name} {figure(value)}" + " (fixed)" * (name in fit.fixed)
            for name, value in fit.params.items()
        )
        params += "" if fit.converged else "; NOT converged"
        aic = decimals(None if unranked else fit.aic)
        rows.append([side.label, str(fit.k), decimals(fit.loglik, 3), aic, params])
    header = ["model", "k", "log-lik", "AIC", "estimates"]
    title = f"Side by side (time in {unit})" if unit else "Side by side"
    return [Section(title, (), header, rows, "lrrrl", notes)] if len(rows) > 1 else []


def side_rows(sides: Sequence[Side]) -> Iterator[Record]:
    """A row for each tree and each of them. One that failed still says which it is."""
    names = [{key: name for key, name in side.names.items() if name} for side in sides]
    for trees in zip(*(side.results for side in sides), strict=True):
        for tree, own in zip(trees, names, strict=True):
            row = tree_row(tree)
            yield row | {key: name for key, name in own.items() if key not in row}
