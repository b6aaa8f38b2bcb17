"""What stands beside a drawn tree: the names of its tips, and its shifts. Lengths are in points."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from phylofy.hypotheses.clade_shifts.result import Shift
from phylofy.report.figures.canvas import GREY, INK
from phylofy.report.figures.lettering import SMALLEST, cut, length, room
from phylofy.report.figures.tree_layout import Layout
from phylofy.report.text import printable
from phylofy.values import Array

# In less room than this, a shift's label is its number and ratio, and the caption has its name.
NARROW = 370
LINE = 9.5
_LINE_WIDTH, _BRACKET_GAP = 27, 5
_VERBATIM = {"parse_math": False, "usetex": False, "va": "center", "clip_on": False}


def spaced(name: str) -> str:
    return printable(name).replace("_", " ")


def ratio_of(shift: Shift) -> str:
    return f"\N{MULTIPLICATION SIGN}{float(f'{shift.ratio:.2g}'):g}"


def name_tips(ax: Any, layout: Layout, labels: Sequence[str], row_height: float) -> float:
    """The width that the names take, which is 0 if the rows are too low for them."""
    if row_height < SMALLEST:
        return 0
    style = {"fontsize": np.clip(0.85 * row_height, SMALLEST, 9), "style": "italic", "color": INK}
    place, width, most = _beside(ax), 0.0, min(0.47 * room(ax)[0], 160)
    for row, label in zip(layout.row[-len(labels) :], labels, strict=True):
        text = ax.text(3, row, spaced(label), transform=place, **style, **_VERBATIM)
        cut(text, most)
        width = max(width, length(text))
    return 3 + width


def mark_shifts(
    ax: Any, layout: Layout, shifts: Sequence[Shift], row_height: float, margin: float
) -> None:
    """A number on each clade's stem, and ``margin`` from the tips a bracket with its name."""
    nodes, beside = np.array([shift._node for shift in shifts]), _beside(ax)
    top = layout.first[nodes] - 0.5
    foot = top + layout.size[nodes]
    # A bracket stands outside those of the clades that it holds.
    column = np.zeros(len(nodes), dtype=int)
    for k in np.argsort(foot - top):
        held = (top >= top[k]) & (foot <= foot[k]) & (nodes != nodes[k])
        column[k] = column[held].max(initial=-1) + 1
    offsets = margin + _BRACKET_GAP * (column + 1)
    rows, middles = int(layout.size[0]), (top + foot) / 2
    labels = _labels(shifts, int(rows * row_height / LINE), room(ax)[0] < NARROW)
    heights = np.array([(label.count("\n") + 1.5) * LINE / row_height for label in labels])
    wanted, end = middles[: len(labels)], rows - 1
    # Crowded labels are pushed down, and again up. Midway between, they part evenly.
    places = (_apart(wanted, heights, rows) + end - _apart(end - wanted, heights, rows)) / 2
    for k, node in enumerate(nodes):
        stem = (layout.age[node] + layout.age[layout.above[node]]) / 2
        ring = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": INK, "lw": 0.8}
        number = {"fontsize": SMALLEST, "weight": "bold", "ha": "center", "bbox": ring, "zorder": 5}
        ax.text(stem, layout.row[node], str(k + 1), **number, **_VERBATIM)
        bar = {"color": INK, "lw": 1.5, "solid_capstyle": "butt", "clip_on": False}
        gap = min(1.2 / row_height, (foot[k] - top[k]) / 5)  # or neighbours' would run together
        ax.plot(offsets[[k, k]], [top[k] + gap, foot[k] - gap], transform=beside, **bar)
    for k, label in enumerate(labels):
        # The leader runs level until it has passed the other brackets.
        leader = (
            [offsets[k], offsets.max() + 3, offsets.max() + 18],
            [*middles[[k, k]], places[k]],
        )
        ax.plot(*leader, transform=beside, color=GREY, lw=0.5, clip_on=False)
        ax.text(offsets.max() + 20, places[k], label, transform=beside, fontsize=7.5, **_VERBATIM)


def _beside(ax: Any) -> Any:
    """Coordinates that are points to the right of the present, and rows."""
    from matplotlib import transforms

    points = transforms.Affine2D().scale(1 / 72) + ax.figure.dpi_scale_trans
    across = points + transforms.ScaledTranslation(1, 0, ax.transAxes)
    return transforms.blended_transform_factory(across, ax.transData)


def _labels(shifts: Sequence[Shift], room: int, narrow: bool) -> list[str]:
    """As full as ``room`` lines allow. If one line each is too much, the weakest have none."""
    labels, lines = [], min(int(room / len(shifts) - 1.5), 4)
    for number, shift in enumerate(shifts[: int(room / 1.5)], 1):
        name, ratio = f"{number}. {spaced(shift.name)}", ratio_of(shift)
        if narrow:
            labels.append(f"{number}. {ratio}")
        elif lines < 1:
            short = name if len(name) <= _LINE_WIDTH else f"{name[: _LINE_WIDTH - 1]}…"
            labels.append(f"{short} {ratio}")
        else:
            wrapped = textwrap.fill(name, _LINE_WIDTH, max_lines=lines, placeholder="…")
            labels.append(f"{wrapped}\n{len(shift.tips):,} tips, rate {ratio}")
    return labels


def _apart(wanted: Array, heights: Array, rows: int) -> Array:
    """The middles of labels that keep their order, stay within the rows and do not overlap."""
    places, order, edge = wanted.copy(), wanted.argsort(), -0.5
    for k in order:
        places[k] = max(places[k], edge + heights[k] / 2)
        edge = places[k] + heights[k] / 2
    edge = rows - 0.5
    for k in order[::-1]:
        places[k] = min(places[k], edge - heights[k] / 2)
        edge = places[k] - heights[k] / 2
    return places
