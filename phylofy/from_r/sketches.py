"""Figures as plain numbers, which the R package draws with R's own graphics.

A sketch has labels, limits and layers. A layer's ``type`` is a band, a line, points, segments,
a rule across the plot (at ``h`` or ``v``) or text, and its other keys are R's own for that.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import singledispatch
from typing import Any

import numpy as np

from phylofy.display import Record
from phylofy.report.figures.axis_labels import age_label
from phylofy.report.figures.canvas import BLUE, GREEN, GREY, INK, ORANGE, PURPLE
from phylofy.report.figures.fit_plots import QuantilesPicture, WaitsPicture
from phylofy.report.figures.forest_plot import axis_for, ranked_rows
from phylofy.report.figures.forest_rows import Forest
from phylofy.report.figures.panels import Plots
from phylofy.report.figures.rates_picture import RatesPicture
from phylofy.report.figures.rates_plot import rate_lines
from phylofy.report.figures.set_plots import WeightsPicture
from phylofy.report.figures.study_plots import COLOURS, StudyPicture, size_axis
from phylofy.report.figures.table_columns import Column, limits_for
from phylofy.report.text import printable
from phylofy.trees.tree import Tree

_CIRCLE, _SQUARE, _TRIANGLE, _DIAMOND, _DOWNWARD = 16, 15, 17, 18, 6


def sketches(plots: Plots, unit: str, tree: Tree | None = None) -> Record:
    """Of the panels that have a picture. ``tree`` is the one whose lineages may be among them."""
    from phylofy.from_r.tree_sketch import tree_sketch
    from phylofy.hypotheses.lineages import Lineages

    found = {}
    for name, panel in plots.items():
        if panel.picture is not None:
            picture = panel.picture()
            if isinstance(picture, Lineages) and tree is not None:
                own = tree_sketch(tree, picture, unit)
            else:
                own = _sketch(picture, unit)
            caption = " ".join(filter(None, [*own["caption"], panel.note]))
            found[name] = own | {"caption": printable(caption), "note": printable(panel.note)}
    return found


def _plot(xlab: str, ylab: str, layers: Iterable[Record], caption: Any, **axes: Any) -> Record:
    return {"xlab": xlab, "ylab": ylab, "layers": list(layers), "caption": caption, **axes}


def _layer(kind: str, colour: Any, label: str | None = None, **parts: Any) -> Record:
    return {"type": kind, "col": colour, **({"label": label} if label else {}), **parts}


def _points(x: Any, y: Any, colour: str, label: str | None = None, pch: int = _CIRCLE) -> Record:
    size = 1 if np.size(x) < 50 else 0.7 if np.size(x) < 1000 else 0.4
    return _layer("points", colour, label, x=x, y=y, pch=pch, cex=size)


@singledispatch
def _sketch(picture: Any, unit: str) -> Record:
    raise TypeError(f"R has no way to draw a {type(picture).__name__}")


@_sketch.register
def _rates(picture: RatesPicture, unit: str) -> Record:
    ages, (bands, (low, high), ylabel, caption) = picture.curve.age, rate_lines(picture, unit)
    styles = {"extinction": (ORANGE, 4), "pulled": (INK, 2)} if len(bands) > 1 else {}
    layers = []
    for k, (name, band) in enumerate(bands.items()):
        colour, dashes = styles.get(name, (BLUE, 1))
        lower, upper = np.clip([band.lower, band.upper], low, high)
        if colour == INK:
            edges = (np.where(edge < high, edge, np.nan) for edge in (lower, upper))
            labels = ("pulled rate's band", None)
            for edge, label in zip(edges, labels, strict=True):
                layers.append(_layer("line", colour, label, x=ages, y=edge, lty=3))
        else:
            layers.append(_layer("band", colour, x=ages, lower=lower, upper=upper))
        name = name.replace("pulled", "pulled rate")
        layers.append(_layer("line", colour, name, x=ages, y=band.estimate, lty=dashes, lwd=2))
        if len(over := ages[band.upper > high]):
            layers.append(_points(over[(k + 1) * len(over) // 4], high, colour, pch=_TRIANGLE))
    layers += _marks(picture, low)
    limits = {"xlim": [ages[-1], 0.0], "ylim": [low, high], "log": "y" * bool(low)}
    return _plot(age_label(unit), ylabel, layers, caption, **limits)


def _marks(picture: RatesPicture, foot: float) -> Iterator[Record]:
    if ages := picture.marks.shifts:
        yield _layer("rule", GREY, "given shift", v=ages, lty=3)
    if ages := picture.marks.extinctions:
        yield _layer("rule", PURPLE, "mass extinction", v=ages, lty=4)
    if picture.found:
        age, lower, upper = np.array(picture.found, dtype=float).T
        yield _layer("rule", GREEN, "shift, with interval", v=age)
        yield _layer("segments", GREEN, x0=lower, x1=upper, y0=foot, y1=foot, lwd=4)


@_sketch.register
def _waits(picture: WaitsPicture, unit: str) -> Record:
    layers = [_points(picture.waits[0], picture.waits[1], BLUE, "waits")]
    if (mean := picture.mean) is not None:
        layers.append(_layer("line", INK, picture.mean_label, x=mean[0], y=mean[1], lwd=2))
    if count := picture.ties.shape[1]:
        x, y = picture.ties
        layers.append(_points(x, y, ORANGE, f"ties ({count:,})", _DOWNWARD))
    return _plot(picture.xlabel, picture.ylabel, layers, [picture.caption])


@_sketch.register
def _quantiles(picture: QuantilesPicture, unit: str) -> Record:
    (x, lower, upper), ends = picture.band, picture.expected[[0, -1]]
    layers = [
        _layer("band", GREY, picture.band_label, x=x, lower=lower, upper=upper),
        _layer("line", INK, "perfect fit", x=ends, y=ends),
        _points(picture.expected, picture.observed, BLUE, "waits"),
    ]
    return _plot(picture.xlabel, picture.ylabel, layers, [picture.caption], log="xy")


@_sketch.register
def _weights(picture: WeightsPicture, unit: str) -> Record:
    bars, layers = picture.bars, []
    places, weights = np.arange(1.0, len(bars) + 1), np.array([bar.weight or 0.0 for bar in bars])
    for bursty, colour, label in ((False, BLUE, "classical"), (True, ORANGE, "fractional")):
        if (own := np.array([bar.fractional == bursty for bar in bars])).any():
            y, x = places[own], weights[own]
            layers.append(_layer("segments", colour, x0=0.0, x1=x, y0=y, y1=y, lwd=3))
            layers.append(_points(x, y, colour, label, _SQUARE if bursty else _CIRCLE))
    layers.append(_layer("text", INK, x=weights, y=places, labels=[bar.text for bar in bars]))
    rows = {"rows": [bar.label for bar in bars], "xlim": [0, 1.15], "xticks": np.linspace(0, 1, 6)}
    bold = [k == picture.chosen for k in range(len(bars))]
    return _plot(picture.label, "", layers, picture.caption, bold=bold, **rows)


@_sketch.register
def _forest(forest: Forest, unit: str) -> Record:
    rows, band = ranked_rows(forest)
    low, high, logged = axis_for(forest, band)
    places, layers = np.arange(1.0, len(rows) + 1), []
    if forest.reference is not None:
        layers.append(_layer("rule", INK, v=forest.reference, lty=3))
    if shared := forest.shared:
        layers.append(_layer("rule", GREEN, "shared, with interval", v=shared, lty=[1, 3, 3]))
    flagged = np.array([row.supports for row in rows])
    for own, colour, label in ((~flagged, BLUE, None), (flagged, ORANGE, forest.claim)):
        if own.any():
            y, (x0, x1) = places[own], np.clip([band.lower[own], band.upper[own]], low, high)
            layers.append(_layer("segments", colour, x0=x0, x1=x1, y0=y, y1=y, lwd=2))
            layers.append(_points(band.estimate[own], y, colour, label, _CIRCLE - bool(label)))
    for beyond, end, arrow in ((band.lower < low, low, "<"), (band.upper > high, high, ">")):
        if beyond.any():
            layers.append(
                _layer("points", INK, x=end + 0 * places[beyond], y=places[beyond], pch=arrow)
            )
    layers.append(_layer("text", GREY, x=low, y=places, labels=[row.lack for row in rows]))
    caption = [forest.caption, f"Lines are {100 * forest.level:g}% intervals."]
    axes = {"rows": [row.label for row in rows], "xlim": [low, high], "log": "x" * logged}
    return _plot(forest.label, "", layers, caption, **axes)


@_sketch.register
def _posterior(column: Column, unit: str) -> Record:
    band, (low, high, logged) = column.band, limits_for(column.band)
    order = band.estimate.argsort()[: np.isfinite(band.estimate).sum()]
    rank, (y0, y1) = np.arange(1.0, len(order) + 1), np.clip(band[1:], low, high)[:, order]
    layers = [
        _layer("segments", "#BBBBBB", "interval within a tree", x0=rank, x1=rank, y0=y0, y1=y1),
        _points(rank, band.estimate[order], BLUE, "estimate"),
        *[_layer("rule", INK, "classical", h=1.0, lty=3)] * column.is_nu,
    ]
    axes = {"xlim": [1, len(order)], "ylim": [low, max(high, column.is_nu)], "log": "y" * logged}
    caption = [f"Estimates of {column.name} across the trees, where they are finite."]
    return _plot("Trees, in order of the estimate", column.label, layers, caption, **axes)


@_sketch.register
def _study(picture: StudyPicture, unit: str) -> Record:
    sizes, ends, factors = size_axis(picture)
    rules = _layer("rule", GREY, picture.reference_label, h=picture.references, lty=3)
    layers = [rules] if picture.references else []
    for k, (label, (size, y, bar)) in enumerate(picture.series.items()):
        x, colour = size * factors[k], COLOURS[k % len(COLOURS)]
        y0, y1 = np.clip([y - bar, y + bar], *picture.within)
        layers.append(_layer("segments", colour, x0=x, x1=x, y0=y0, y1=y1))
        layers.append(_layer("line", colour, x=x, y=y, lty=k % 4 + 1))
        layers.append(_points(x, y, colour, label, (_CIRCLE, _SQUARE, _TRIANGLE, _DIAMOND)[k % 4]))
    axes = {"xlim": ends, "xticks": sizes, "log": "x"}
    axes |= {"ylim": picture.within} if picture.whole_axis else {}
    return _plot(picture.xlabel, picture.ylabel, layers, picture.caption, **axes)
