"""What a journal asks of a figure, read back from the saved files."""

import io
import pickle
import re
import warnings
from functools import partial
from itertools import combinations
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from PIL import Image
from support import crown

import phylofy
from phylofy.report.figures import canvas, fonts
from phylofy.report.figures.forest_plot import forest_panel
from phylofy.report.figures.forest_rows import Forest, Row
from phylofy.report.figures.panels import MM, Panel
from phylofy.report.figures.saving import image_of

TIMES = crown(40, seed=3)
FIT = ("fit", "example:yule", "--model", "birth-death", "--species", 150)
FROGS = "\N{CJK UNIFIED IDEOGRAPH-86D9}\N{CJK UNIFIED IDEOGRAPH-79D1}"


def texts(svg):
    return ElementTree.fromstring(svg).findall(".//{*}text")


@pytest.mark.parametrize("kind", ["png", "tif", "svg", "pdf"])
def test_one_panel_has_its_size_and_its_caption_but_no_title(cli, tmp_path, kind):
    path = tmp_path / f"f.{kind}"
    with matplotlib.rc_context({"savefig.bbox": "tight", "font.size": 4}):
        done = cli(*FIT, "--plot", path, "--panel", "rates", "--size", "8.5x6cm", "--dpi", 200)
    caption, content = re.search("^caption: (.*)", done.err, re.MULTILINE)[1], path.read_bytes()
    assert "Only the pulled rate is identified" in caption
    points = pytest.approx([85 * 72 / 25.4, 60 * 72 / 25.4])
    if kind == "pdf":
        assert (
            list(map(float, re.search(rb"MediaBox \[ 0 0 (\S+) (\S+)", content).groups())) == points
        )
        assert caption.encode() in content
        assert b"/FontFile2" in content
        assert b"/Type3" not in content
    elif kind == "svg":
        root = ElementTree.fromstring(content)
        assert [float(root.get(side).removesuffix("pt")) for side in ("width", "height")] == points
        assert root.find(".//{*}description").text == caption
        words = " ".join(text.text for text in texts(content))
        assert "extinction" in words
        assert not re.search("identified|through time", words)
        assert min(float(re.search(r"([\d.]+)px", t.get("style"))[1]) for t in texts(content)) >= 7
    else:
        image = Image.open(io.BytesIO(content))
        assert (image.size, image.info["dpi"]) == ((669, 472), pytest.approx((200, 200), abs=0.01))
        assert (image.text["Description"] if kind == "png" else image.tag_v2[270]) == caption


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--panel rate", "no panel 'rate'. Choose from: rates, ltt, profile, quantiles"),
        ("--size 85x60", "Give mm, cm or in"),
        ("--size 85mmx60", "Give mm, cm or in"),
        ("--size 0x60mm", "from 13 mm"),
        ("--size 20x15mm --panel rates", "20 x 15 mm is too small"),
        ("--dpi 0", "--dpi"),
        ("--size 9x9in --dpi 4800 --panel rates", "Give at most"),
    ],
)
def test_a_figure_that_cannot_be_drawn_leaves_the_old_file(cli, tmp_path, flags, message):
    (path := tmp_path / "f.png").write_text("old")
    done = cli(*FIT, "--plot", path, *flags.split())
    assert (done.status, message in done.err, path.read_text()) == (2, True, "old")


def test_a_size_needs_a_figure(cli):
    assert "Add --plot" in cli(*FIT, "--size", "85mm").err


def forest(names):
    rows = [Row(name, k + 1, k, k + 2, supports=k == 0) for k, name in enumerate(names)]
    label = "Speciation less extinction at the present (per thousand generations)"
    return forest_panel(Forest("", "", label, rows, claim="supports a change in rate (5% FDR)"))


@pytest.mark.parametrize("width", [60, 85])
def test_nothing_is_clipped_and_the_legend_hides_nothing(width):
    fit = phylofy.fit(TIMES, model="birth-death", sampling=0.5, mass_extinction=2)
    drawn = []
    for panel in (Panel(partial(phylofy.plot_rates, fit)), forest(["Phyllostomidae" * 4, "b"])):
        kept = Panel(lambda ax, panel=panel: drawn.append(panel.draw(ax)), panel.height)
        image = Image.open(io.BytesIO(image_of([kept], "png", (width * MM, None)).content))
        dots = np.array(image.convert("L"))
        assert dots[[0, -1]].min() == dots[:, [0, -1]].min() == 255
        assert not drawn[-1].get_legend().get_window_extent().overlaps(drawn[-1].bbox)


def test_rows_too_close_to_name_lose_their_names_with_a_warning():
    panel = forest([f"clade{k}" for k in range(30)])
    low = image_of([panel], "svg", (85 * MM, 50 * MM))
    assert b"clade7" not in low.content
    height = float(re.search(r"height of (\d+) mm", *low.warnings)[1])
    enough = image_of([panel], "svg", (85 * MM, height * MM))
    assert (b"clade7" in enough.content, enough.warnings) == (True, [])


# On linear RGB: luminance, and the dichromats of Machado, Oliveira and Fernandes (2009).
SIGHTS = {
    "grey": [[0.2126, 0.7152, 0.0722]] * 3,
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("sight", SIGHTS)
def test_the_three_main_colours_differ_in_lightness_to_every_eye(sight):
    linear = np.array([to_rgb(c) for c in (canvas.INK, canvas.BLUE, canvas.ORANGE, "white")]) ** 2.2
    seen = (linear @ np.transpose(SIGHTS[sight])).clip(0, 1)
    assert np.diff(116 * np.cbrt(seen @ SIGHTS["grey"][0])).min() > 15


def test_rates_differ_without_colour_and_only_one_band_is_tinted():
    fit = phylofy.fit(TIMES, model="birth-death", sampling=0.5)
    ax = phylofy.plot_rates(fit, Figure().add_subplot())
    assert sum(band.get_facecolor()[:, 3].sum() > 0 for band in ax.collections) == 1
    dashes = [line._unscaled_dash_pattern for line in ax.get_legend_handles_labels()[0]]
    assert [one != other for one, other in combinations(dashes, 2)] == [True] * 3


def test_a_users_savefig_keeps_text_editable_and_their_settings_alone():
    before = dict(matplotlib.rcParams)
    figure = pickle.loads(pickle.dumps(phylofy.plot_ltt(TIMES, Figure().add_subplot()).figure))
    svg, pdf, pages = io.BytesIO(), io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg")
    figure.savefig(pdf, format="pdf")
    assert "Lineages" in [text.text for text in texts(svg.getvalue())]
    assert b"/Type3" not in pdf.getvalue()
    assert dict(matplotlib.rcParams) == before
    with PdfPages(pages) as book:
        book.savefig(figure)
    with PdfPages(plain := io.BytesIO()) as book:
        Figure.savefig(figure, book, format="pdf")
    assert len(pages.getvalue()) == len(plain.getvalue())


@pytest.fixture
def font_folder(tmp_path, monkeypatch):
    """The machine has matplotlib's own fonts, and whatever is put in this folder."""
    manager, own = font_manager.fontManager, matplotlib.get_data_path()
    monkeypatch.setattr(manager, "ttflist", [f for f in manager.ttflist if f.fname.startswith(own)])
    monkeypatch.setattr(
        font_manager, "findSystemFonts", partial(font_manager.findSystemFonts, [str(tmp_path)])
    )
    fonts.installed.cache_clear()
    yield tmp_path
    fonts.installed.cache_clear()


def install_a_font(path):
    """Each of its characters is a black square."""
    pen, builder, names = TTGlyphPen(None), FontBuilder(1000), [".notdef", "square"]
    pen.moveTo((0, 0))
    for corner in ((0, 900), (900, 900), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap(dict.fromkeys(map(ord, FROGS), "square"))
    builder.setupGlyf(dict.fromkeys(names, pen.glyph()))
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader(ascent=900, descent=-100)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular", "psName": "Squares"})
    builder.setupOS2()
    builder.setupPost()
    builder.save(path)


@pytest.mark.parametrize("kind", ["png", "svg", "pdf"])
def test_a_name_gets_a_font_that_has_it_or_one_warning(font_folder, kind):
    panels = [forest([FROGS, FROGS[0]]), forest([FROGS[1]])]
    (font_folder / "damaged.ttf").write_text("no font")
    (warning,) = (without := image_of(panels, kind, dpi=100)).warnings
    assert "no installed font" in warning
    assert FROGS in warning
    install_a_font(font_folder / "squares.ttf")
    fonts.installed.cache_clear()
    image = image_of(panels, kind, dpi=100)
    assert not image.warnings
    if kind == "png":
        black = [
            (np.array(Image.open(io.BytesIO(own.content)).convert("L")) == 0).sum()
            for own in (without, image)
        ]
        assert black[1] > black[0] + 150
    else:
        assert b"Squares" in image.content


def test_python_warns_once_of_a_missing_font(font_folder):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        ax = phylofy.plot_ltt(TIMES, Figure().add_subplot(), unit=FROGS)
        ax.figure.savefig(io.BytesIO(), format="png")
    assert [own.category for own in caught] == [phylofy.PhylofyWarning]
