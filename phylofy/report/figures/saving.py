"""Figures as files of an exact size, whose text stays text."""

import io
import re
import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from phylofy.errors import PhylofyError, PhylofyWarning, shorten
from phylofy.report.figures import fonts
from phylofy.report.figures.lettering import SMALLEST
from phylofy.report.figures.panels import MM, Panel, figure_of

_FORMATS = {"png": "png", "svg": "svg", "pdf": "pdf", "tif": "tiff", "tiff": "tiff"}
_DPI = 300
_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0}
_LENGTH = r"(\d+\.?\d*|\.\d+)(mm|cm|in)?"
# matplotlib cannot draw a longer side, and more dots in all would take gigabytes.
_MOST_ALONG, _MOST_DOTS = 65_000, 1.5e8
# In inches. Axes with a shorter side show nothing.
_LEAST_AXES = 0.35
_EDITABLE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.fonttype": "none"}
# These overrule a user's matplotlibrc, which still chooses the typeface.
_STYLE: Any = _EDITABLE | {
    "font.size": 8,
    "hatch.linewidth": 0.5,
    **dict.fromkeys(("axes.labelsize", "axes.titlesize"), 8),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize"), SMALLEST),
    "savefig.bbox": "standard",
    "svg.hashsalt": "phylofy",
    # Hinted text has another width at each resolution, and would outgrow the room left for it.
    "text.hinting": "no_hinting",
    "text.usetex": False,
}


class Image(NamedTuple):
    content: bytes
    caption: str
    warnings: list[str]


def format_of(path: str) -> str:
    if (kind := _FORMATS.get(Path(path).suffix.lower().lstrip("."))) is None:
        raise PhylofyError(
            f"{path}: the figure's format is unknown. End the name in .png, .svg, .pdf or .tif."
        )
    return kind


def size_of(text: str | None) -> tuple[float | None, float | None]:
    """A width and a height in inches, where they are given. A bare width has the height's unit."""
    if text is None:
        return None, None
    typed = "".join(text.lower().split())
    found = re.fullmatch(f"{_LENGTH}(?:[x\N{MULTIPLICATION SIGN}]{_LENGTH})?", typed)
    if not found or not (found[4] if found[3] else found[2]):
        raise PhylofyError(
            f"--size: {shorten(text)!r} is not a size with its unit. Give mm, cm or in, as in "
            "85x60mm, or 85mm for a width alone."
        )
    width = float(found[1]) / _PER_INCH[found[2] or found[4]]
    height = float(found[3]) / _PER_INCH[found[4]] if found[3] else None
    if not all(0.5 <= side <= 120 for side in (width, height) if side is not None):
        raise PhylofyError(f"--size: each side must be from 13 mm to 3 m. Check {text!r}.")
    return width, height


def image_of(
    panels: Sequence[Panel],
    kind: str,
    size: tuple[float | None, float | None] = (None, None),
    dpi: int | None = None,
    *,
    for_browser: bool = False,
) -> Image:
    """``size`` is in inches. The same panels always give the same bytes.

    The caption is in the file's metadata too, unless it is for a page that shows it.
    """
    import matplotlib

    style = _STYLE | ({"font.sans-serif": ["DejaVu Sans"]} if for_browser else {})
    with matplotlib.rc_context(style), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PhylofyWarning)
        warnings.filterwarnings("ignore", "constrained_layout not applied")
        with fonts.quietly():
            figure, caption = figure_of(panels, *size)
            # Laid out at the size that it is saved at, it need not be drawn twice.
            figure.get_layout_engine().execute(figure)
            if any(size) and not for_browser:
                _check_room(figure, len(panels))
            figure.set_layout_engine("none")
            content = _saved(figure, kind, dpi, None if for_browser else caption)
    ours = [str(own.message) for own in caught if own.category is PhylofyWarning]
    return Image(content, caption, list(dict.fromkeys(ours)))


def _check_room(figure: Any, count: int) -> None:
    """Text never shrinks to fit, so a size can be too small."""
    drawn, (width, height) = figure.get_tightbbox(), figure.get_size_inches()
    overrun = max(-drawn.x0, -drawn.y0, drawn.x1 - width, drawn.y1 - height)
    least = min(
        min(ax.get_position(original=True).size * ax.figure.bbox.size) for ax in figure.axes
    )
    if overrun > 0.01 or least < _LEAST_AXES * figure.dpi:
        raise PhylofyError(
            f"--size: {width / MM:.0f} x {height / MM:.0f} mm is too small for this figure with "
            f"text of {SMALLEST:g} points. Give a larger size, or a width alone"
            + ", or choose one panel with --panel" * (count > 1)
            + "."
        )


def _saved(figure: Any, kind: str, dpi: float | None, caption: str | None) -> bytes:
    buffer, inches = io.BytesIO(), figure.get_size_inches()
    most = int(min(_MOST_ALONG / inches.max(), (_MOST_DOTS / inches.prod()) ** 0.5))
    if dpi and dpi > most:
        raise PhylofyError(f"--dpi: {dpi} is too many dots for this size. Give at most {most}.")
    dpi = dpi or min(_DPI, most)
    if kind == "pdf":
        metadata = {"CreationDate": None, "Subject": caption}
        figure.savefig(buffer, format=kind, dpi=dpi, metadata=metadata)
    elif kind == "svg":
        figure.savefig(
            buffer, format=kind, dpi=dpi, metadata={"Date": None, "Description": caption}
        )
        return _coarsened(buffer.getvalue())
    else:
        # matplotlib would drop a part of a dot, where the nearest whole number is wanted.
        figure.set_size_inches(((inches * dpi).round() + 1e-6) / dpi)
        figure.savefig(buffer, format="png", dpi=dpi, metadata={"Description": caption})
    return _as_tiff(buffer, dpi, caption or "") if kind == "tiff" else buffer.getvalue()


def _as_tiff(png: io.BytesIO, dpi: float, caption: str) -> bytes:
    """Compressed without loss and with no alpha channel, as journals ask."""
    from PIL import Image as pillow

    buffer, options = io.BytesIO(), {"compression": "tiff_lzw", "description": caption.encode()}
    pillow.open(png).convert("RGB").save(buffer, "tiff", dpi=(dpi, dpi), **options)
    return buffer.getvalue()


def _coarsened(svg: bytes) -> bytes:
    """A hundredth of a point is finer than any print, and saves a third of a large tree's file."""
    return re.sub(rb'<path d="[^"]*', lambda path: re.sub(rb"(\.\d\d)\d+", rb"\1", path[0]), svg)


def keep_text_editable(figure: Any) -> None:
    """matplotlib has only global settings for this, so the figure sets them while it is saved."""
    figure.savefig = partial(_savefig, figure)


def _savefig(figure: Any, fname: Any, **options: Any) -> None:
    import matplotlib

    # A PdfPages writes its fonts when it is closed, by the settings of that moment, and pages that
    # were drawn for another kind of font would be garbled.
    settings = {} if hasattr(fname, "get_pagecount") else _EDITABLE
    with matplotlib.rc_context(settings), fonts.quietly():
        type(figure).savefig(figure, fname, **options)
