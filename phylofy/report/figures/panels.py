"""Named panels, and the figure that holds some of them. Lengths are in inches."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from phylofy.errors import PhylofyError, shorten
from phylofy.report.figures import fonts, lettering
from phylofy.report.text import printable

MM = 1 / 25.4
# A journal's column. Its page is two of them wide.
COLUMN = 85 * MM
_LOWEST, _SHAPE = 68 * MM, 0.6


@dataclass(frozen=True)
class Panel:
    """``draw`` draws on the axes that it is given, and leaves its caption on them.

    ``height`` is what it needs whatever its width, and ``strips`` what it needs beyond the usual.
    A ``wide`` one has a row to itself, and a ``spare`` one is drawn only if it is asked for.
    ``subject`` goes before its title and caption, and ``note`` after the caption. ``picture`` gives
    what it shows as plain numbers, for another program to draw.
    """

    draw: Callable[[Any], Any]
    height: float | None = None
    strips: float = 0
    wide: bool = False
    spare: bool = False
    subject: str = ""
    note: str = ""
    picture: Callable[[], Any] | None = None

    def height_at(self, width: float) -> float:
        return self.height or max(_LOWEST, _SHAPE * width) + self.strips


# By the name that ``--panel`` takes.
Plots = dict[str, Panel]


def noted(plots: Plots, note: str) -> Plots:
    return {name: replace(own, note=f"{own.note} {note}".strip()) for name, own in plots.items()}


def spare(plots: Plots) -> Plots:
    return {name: replace(panel, spare=True) for name, panel in plots.items()}


def chosen(plots: Plots, asked: Sequence[str]) -> list[Panel]:
    """Each of ``asked`` is a name, or several with commas. None stands for the usual ones."""
    names = [
        part.strip() for text in asked for part in ([text] if text in plots else text.split(","))
    ]
    for name in names:
        if name not in plots:
            raise PhylofyError(
                f"--panel: this figure has no panel {shorten(name)!r}. Choose from: "
                f"{', '.join(plots)}."
            )
    return [plots[name] for name in names] or [own for own in plots.values() if not own.spare]


def figure_of(
    panels: Sequence[Panel], width: float | None = None, height: float | None = None
) -> tuple[Any, str]:
    """A figure that pyplot knows nothing of, and its caption.

    Under any wide panels the rest come two to a row, if there is room. A lone panel has no title.
    """
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    wide, rest = [p for p in panels if p.wide], [p for p in panels if not p.wide]
    width = width or COLUMN * (2 if wide or len(rest) > 1 else 1)
    columns = 2 if len(rest) > 1 and width > 1.6 * COLUMN else 1
    title = 0.2 * (len(panels) > 1)
    wanted = [panel.height_at(width / columns) + title for panel in rest]
    rows = [max(wanted[k : k + columns]) for k in range(0, len(rest), columns)]
    bands = [panel.height_at(width) + title for panel in wide] + [sum(rows)] * bool(rest)
    figure = Figure(figsize=(width, height or sum(bands)), layout="constrained")
    FigureCanvasAgg(figure)  # or each measuring of a text would make a canvas of its own
    parts: Any = [figure]
    if len(bands) > 1:  # each has its own margins, since a wide panel's are large
        parts = figure.subfigures(len(bands), height_ratios=bands)
    axes = [part.add_subplot() for part in parts[: len(wide)]]
    if rest:
        grid = parts[-1].add_gridspec(len(rows), columns, height_ratios=rows, hspace=0.05)
        axes += [parts[-1].add_subplot(grid[k]) for k in range(len(rest))]
    captions = []
    for k, (ax, panel) in enumerate(zip(axes, wide + rest, strict=True)):
        panel.draw(ax)
        subject = f"{panel.subject}: " * bool(panel.subject)
        caption = f"{subject}{ax.caption} {panel.note}".strip()
        if len(axes) > 1:
            letter = chr(ord("A") + k % 26) * (1 + k // 26)
            _entitle(ax, f"{letter}  {subject}{ax.get_label()}")
            caption = f"({letter}) {caption}"
        captions.append(printable(caption))
    return figure, " ".join(captions)


def _entitle(ax: Any, words: str) -> None:
    title = ax.set_title(printable(words), loc="left", weight="bold", parse_math=False)
    fonts.cover([title])
    lettering.wrap(title, lettering.width_beside_labels(ax) - 20)
