"""The words around a panel, fitted to its room, and its caption. Lengths are in points."""

import textwrap
import warnings
from collections.abc import Mapping
from typing import Any

from phylofy.errors import PhylofyWarning
from phylofy.report.figures import fonts
from phylofy.report.text import printable

# No text is smaller, since journals ask for this much.
SMALLEST = 7.0
# What the ticks and label of one axis take.
AXIS = 36.0


def finished(ax: Any, *caption: str, keys: Mapping[str, Any] | None = None) -> Any:
    """The axes, with a legend above them and the sentences of their caption in ``ax.caption``.

    ``keys`` stand in the legend for the artists with those labels.
    """
    from matplotlib.text import Text

    ax.caption = printable(" ".join(filter(None, caption)))
    with fonts.quietly():
        taken = _legend(ax, keys or {})
        unspelt = fonts.cover(ax.figure.findobj(Text))
        wrap(ax.xaxis.label, width_beside_labels(ax))
        wrap(ax.yaxis.label, room(ax)[1] - taken - AXIS)
    whole = ax.figure.figure
    if unspelt and not getattr(whole, "_lacks_a_font", False):
        whole._lacks_a_font = True
        warn(fonts.no_font_for(unspelt))
    return ax


def warn(message: str) -> None:
    warnings.warn(message, PhylofyWarning, stacklevel=2)


def room(ax: Any) -> tuple[float, float]:
    """The width and height of the axes' share of the figure, with their labels."""
    scale, place = 72 / ax.figure.dpi, ax.get_subplotspec()
    if place is None or ax.figure.figure.get_layout_engine() is None:
        return ax.bbox.width * scale + AXIS, ax.bbox.height * scale + AXIS
    width, height = ax.figure.bbox.size * scale
    grid = place.get_gridspec()
    across, down = grid.get_width_ratios(), grid.get_height_ratios()
    return (
        width * sum(across[k] for k in place.colspan) / sum(across),
        height * sum(down[k] for k in place.rowspan) / sum(down),
    )


def width_beside_labels(ax: Any) -> float:
    widest = max(map(length, ax.get_yticklabels()), default=0)
    return room(ax)[0] - widest - (24 if ax.get_ylabel() else 10)


def length(text: Any) -> float:
    """Along the line of writing."""
    with fonts.quietly():
        box = text.get_window_extent()
    return float((box.height if text.get_rotation() == 90 else box.width) * 72 / text.figure.dpi)


def wrap(text: Any, most: float) -> None:
    """Break it into lines of at most that length, before a bracket if that is enough."""
    words = text.get_text()
    if not words or length(text) <= most:
        return
    text.set_text("\n(".join(words.split(" (", 1)))
    for letters in range(len(words) - 1, 11, -2):
        if length(text) <= most:
            return
        text.set_text(textwrap.fill(words, letters))


def cut(text: Any, most: float) -> str:
    """Shorten it to that length, in the middle, since long names often differ only at the end."""
    fonts.cover([text])
    name = text.get_text()
    kept = len(name)
    while (now := length(text)) > most and kept > 6:
        kept = max(6, min(kept - 1, int(kept * most / now)))
        text.set_text(f"{name[: kept - kept // 3]}…{name[-(kept // 3) :]}")
    return str(text.get_text())


def name_rows(ax: Any, names: list[str]) -> list[str]:
    """Down the left of the axes, in at most half of their room. Return any that were cut."""
    ruler, shown = ax.text(0, 0, "", fontsize=SMALLEST, parse_math=False), []
    for name in names:
        ruler.set_text(printable(name))
        shown.append(cut(ruler, room(ax)[0] / 2))
    ruler.remove()
    ax.set_yticks(range(len(names)), shown, parse_math=False, fontsize=SMALLEST)
    ax.tick_params(axis="y", length=0)
    return [name for name, own in zip(names, shown, strict=True) if printable(name) != own]


def _legend(ax: Any, keys: Mapping[str, Any]) -> float:
    """Above the axes, where it hides nothing, in as few rows as fit. Return its height."""
    from matplotlib import transforms

    handles, labels = ax.get_legend_handles_labels()
    if not labels:
        return 0
    handles = [keys.get(label, handle) for handle, label in zip(handles, labels, strict=True)]
    scale, most = 72 / ax.figure.dpi, room(ax)[0] - 20
    lift = 18 if ax.xaxis.majorTicks[0].label2.get_visible() else 4
    top = transforms.ScaledTranslation(0, 1, ax.transAxes)
    inches = transforms.blended_transform_factory(ax.transAxes, ax.figure.dpi_scale_trans + top)
    style = {"fontsize": SMALLEST, "frameon": False, "borderpad": 0, "borderaxespad": 0}
    style |= {"columnspacing": 1.2, "handlelength": 2.6, "handletextpad": 0.5, "labelspacing": 0.3}
    place = {"loc": "lower right", "bbox_to_anchor": (1, lift / 72), "bbox_transform": inches}
    for columns in sorted({-(-len(labels) // rows) for rows in range(1, len(labels) + 1)})[::-1]:
        legend = ax.legend(handles, labels, ncols=columns, **place, **style)
        for text in legend.get_texts():
            text.set_parse_math(False)
            fonts.cover([text])
            wrap(text, most - 25)
        if legend.get_window_extent().width * scale <= most:
            break
    height = float(lift + legend.get_window_extent().height * scale)
    # matplotlib lifts a title clear of inset axes, though not of a legend.
    ax.inset_axes((0, 0, 1, (height + 1) / 72), transform=inches).set_axis_off()
    return height
