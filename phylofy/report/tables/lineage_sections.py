"""Rates among lineages as sections."""

from collections.abc import Iterator

import numpy as np

from phylofy.errors import shorten
from phylofy.fitting.rate_summary import at
from phylofy.hypotheses.tip_rates import LineageRates, TipRates
from phylofy.report.text import Section, figure

PULLED = (
    "A ratio sets a clade's pulled speciation rate (that of splits with sampled survivors) against "
    "its surroundings'."
)


def lineage_sections(rates: LineageRates) -> Iterator[Section]:
    yield Section("Verdict", [rates.verdict])
    if rates.shifts:
        rows = [
            [
                *(str(number), shorten(own.name, 44), f"{len(own.tips):,}"),
                *(figure(own.crown_age, 3), figure(own.stem_age, 3), figure(own.ratio, 3)),
                *(f"{figure(own.lower, 3)} to {figure(own.upper, 3)}", figure(own.p_value, 2)),
            ]
            for number, own in enumerate(rates.shifts, 1)
        ]
        header = ["", "clade", "tips", "crown", "stem", "ratio", "95% interval", "p"]
        yield Section("Shifts", (), header, rows, "rlrrrrlr", [PULLED])
    if len(rates.models) > 1:
        shares = (f"{name} ({weight:.0%})" for name, weight in rates.models.items())
        source = f"Rates are averaged over {' and '.join(shares)}."
    else:
        source = f"Rates are from {rates.model}." if rates.model else ""
    yield tips_section(rates._tips, source, rates.supported)


def tips_section(tips: TipRates, source: str, differ: bool) -> Section:
    """The extremes and the middle. ``source`` says where the rates come from."""
    modelled = not np.isnan(tips.speciation.estimate).all()
    order = np.argsort(tips.speciation.estimate if modelled else tips.dr, kind="stable")
    picks = {"fastest": order[-1], "median": order[len(order) // 2], "slowest": order[0]}
    bands = {"speciation": tips.speciation, "net": tips.net} if modelled else {}
    rows = [
        [
            *(rank, shorten(tips.labels[k], 30)),
            *(at(band, k).stated() for band in bands.values()),
            figure(tips.dr[k], 3),
        ]
        for rank, k in picks.items()
    ]
    notes = [
        source,
        "They are per lineage per unit of time, with 95% intervals." * modelled,
        "With no evidence that lineages differ, the order of the tips means little." * (not differ),
        "--csv, or .table(), has every tip.",
    ]
    header, align = ["", "tip", *bands, "DR"], "ll" + "l" * len(bands) + "r"
    return Section("Tip rates", (), header, rows, align, [" ".join(filter(None, notes))])
