"""Rates among lineages as sections: for one tree and for a posterior."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from phylofy.errors import counted
from phylofy.fitting.rate_summary import at
from phylofy.hypotheses.tip_rates import LineageRates, TipRates, branches_of
from phylofy.report.tables.comparison_sections import shifts_section
from phylofy.report.text import Section, figure
from phylofy.wording import per_lineage, rounded, with_interval

if TYPE_CHECKING:
    from phylofy.sets.lineages import PooledLineages

PULLED = "Ratios are of pulled rates, which count only the splits that the tree can show."
# About this share of trees find some clade by chance.
_RARE = 0.05


def lineage_sections(rates: LineageRates) -> Iterator[Section]:
    yield Section("Verdict", [rates.verdict])
    if rates.shifts:
        shifts = shifts_section(branches_of(rates).answer, rates._unit)
        yield replace(shifts, notes=[" ".join([*shifts.notes, PULLED])])
    if len(rates.models) > 1:
        shares = (f"{name} ({weight:.0%})" for name, weight in rates.models.items())
        source = f"They are averaged over {' and '.join(shares)}."
    else:
        source = f"They are from {rates.model}."
    yield _tips_section(rates._tips, source, rates.supported, rates._unit)


def pooled_sections(pooled: PooledLineages) -> Iterator[Section]:
    yield Section("Verdict", [pooled.verdict])
    if shown := [own for own in pooled.shifts if own.share >= _RARE]:
        rows = [
            [
                *(str(number), own.name, f"{len(own.tips):,}", rounded(own.crown_age)),
                with_interval(own.ratio, (own.lower, own.upper)),
                *(f"{share:.0%}" for share in (own.share, own.exact_share)),
            ]
            for number, own in enumerate(shown, 1)
        ]
        header = ["", "clade", "tips", "crown age", "ratio (95%)", "trees", "exactly"]
        note = (
            "A tree counts if it finds a clade shifted the same way with two thirds of the tips in "
            f"common, and counts exactly if they all are. {PULLED}"
        )
        if rare := len(pooled.shifts) - len(shown):
            note += (
                f" --rows shifts also lists {counted(rare, 'clade')} found in under {_RARE:.0%}."
            )
        yield Section("Clades that shifted", (), header, rows, "rlrrrrr", [note], folds=True)
    source = (
        f"They are medians over {counted(pooled.n_with_rates, 'tree')}, and the intervals carry "
        "both the spread between trees and the uncertainty within one."
    )
    yield _tips_section(pooled._tips, source, pooled.supported_share >= 0.5, pooled._unit)


def _tips_section(tips: TipRates, source: str, differ: bool, unit: str | None) -> Section:
    """The extremes and the middle. ``source`` says where any modelled rates come from."""
    modelled = not np.isnan(tips.speciation.estimate).all()
    order = np.argsort(tips.speciation.estimate if modelled else tips.dr, kind="stable")
    picks = {"fastest": order[-1], "median": order[len(order) // 2], "slowest": order[0]}
    bands = {"speciation (95%)": tips.speciation, "net (95%)": tips.net} if modelled else {}
    rows = [
        [
            *(rank, tips.labels[k]),
            *(at(band, k).stated() for band in bands.values()),
            figure(tips.dr[k], 3),
        ]
        for rank, k in picks.items()
    ]
    notes = [
        f"Rates are {per_lineage(unit, False)}.",
        source * modelled,
        "Lineages are not shown to differ, so the gaps between tips may be chance." * (not differ),
        "--csv, or .table(), has every tip.",
    ]
    header, align = ["", "tip", *bands, "DR"], "ll" + "l" * len(bands) + "r"
    note = " ".join(filter(None, notes))
    return Section("Tip rates", (), header, rows, align, [note], folds=True)
