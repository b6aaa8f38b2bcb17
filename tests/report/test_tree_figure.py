"""The tree coloured by rate, read back from its axes and its files."""

from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.colors import to_rgb

import phylofy
from phylofy.fitting.branch_rates import BranchRates
from phylofy.fitting.curves import Band
from phylofy.hypotheses.clade_shifts.result import Shift
from phylofy.hypotheses.lineages import Lineages
from phylofy.report.figures.panels import COLUMN, figure_of
from phylofy.report.figures.saving import image_of
from phylofy.report.figures.tree_plot import tree_plots
from phylofy.report.tables.comparison_sections import shifts_section
from phylofy.trees.ranked import ranked, yule_topology

POLYTOMY = "((A_a:1,B_b:1,C_c:1):2,(D_d:2,(E_e:0.5,F_f:0.5):1.5):1);"


def answer_for(tree, ages, rates=None, shifted=()):
    shifts = tuple(
        Shift(
            name=f"clade_{node}",
            tips=tuple(tree.labels[k] for k in tree.tips_below(node)),
            **{"crown_age": ages[node], "stem_age": ages[tree.parent[node]], "p_value": 0.01},
            **{"ratio": 3.0, "lower": 2.0, "upper": 4.0},
            _node=node,
        )
        for node in shifted
    )
    band = Band(rates, rates, rates)
    return Lineages(
        supported=bool(shifts),
        p_value=0.01 if shifts else 0.4,
        shifts=shifts,
        _tree=tree,
        _ages=ages,
        _rates=None if rates is None else BranchRates(band, band, band, band, (1.0,), *[rates] * 3),
    )


def small(rates=None, shifted=()):
    """Its splits are the root, (D, E, F), the polytomy's two, and (E, F). Then come A to F."""
    times = phylofy.load(POLYTOMY)
    return answer_for(ranked(times.topology), times.ages, rates, shifted)


def panels(answer):
    return list(tree_plots(answer, "Myr").values())


def figure(answer):
    return figure_of(panels(answer))[0]


def branches(ax):
    """The colour of each, by its older age, its younger age and its row."""
    found = {}
    for line in (line for line in ax.lines[1:] if line.get_transform() == ax.transData):
        for _, older, younger, _ in line.get_xydata().reshape(-1, 4, 2):
            found[older[0], younger[0], younger[1]] = to_rgb(line.get_color())
    return found


def test_branches_have_their_ages_and_a_polytomy_is_one_split():
    ax = figure(replace(small(), _stem_age=5)).axes[0]
    rows = {text.get_text(): text.get_position()[1] for text in ax.texts}
    a, b, c, d, e, f = (rows[f"{tip} {tip.lower()}"] for tip in "ABCDEF")
    tips = {(1, 0, a), (1, 0, b), (1, 0, c), (2, 0, d), (0.5, 0, e), (0.5, 0, f)}
    inner = {(3, 1, (a + b + c) / 3), (2, 0.5, (e + f) / 2), (3, 2, (d + (e + f) / 2) / 2)}
    assert set(branches(ax)) == tips | inner
    assert list(ax.lines[0].get_xdata()) == [5, 3]
    assert ax.get_xlim() == (5, 0)
    assert "Myr" in ax.get_xlabel()


def test_each_branch_has_the_colour_that_the_bar_gives_its_rate():
    rates = np.geomspace(0.01, 2, 11)
    ax = figure(small(rates, [1])).axes[0]
    bar, rows = ax.child_axes[0]._colorbar, {t.get_text(): t.get_position()[1] for t in ax.texts}
    assert bar.ax.get_xscale() == "log"
    tips = {row: colour for (_, age, row), colour in branches(ax).items() if age == 0}
    for tip, rate in zip("ABCDEF", rates[5:], strict=True):
        expected = bar.mappable.to_rgba(rate)[:3]
        assert tips[rows[f"{tip} {tip.lower()}"]] == pytest.approx(expected, abs=0.02)
    assert (np.diff(bar.cmap.colors[:, :3] @ [0.3, 0.59, 0.11]) > 0).all()


def test_rates_that_hardly_differ_look_alike_and_the_caption_says_so():
    ax = figure(small(np.linspace(1, 1.05, 11))).axes[0]
    assert np.ptp(list(branches(ax).values()), axis=0).max() < 0.06
    assert "not shown to differ (p = 0.4)" in ax.caption


def test_in_one_column_a_shifts_name_is_left_to_the_caption():
    image = image_of(panels(small(np.linspace(1, 2, 11), [1])), "svg", (COLUMN, None))
    written = {text.text for text in ElementTree.fromstring(image.content).findall(".//{*}text")}
    assert {"A a", "1. \N{MULTIPLICATION SIGN}3"} <= written
    assert "1, clade 1 (3 tips" in image.caption


def test_names_stay_text():
    names = (r"$\frac{$", "$x$", "<b>&amp;", "a-->b", "tab\t", '<path d="1.23456"')
    answer = small(shifted=[1])
    shift = replace(answer.shifts[0], name=r"$\oops$")
    answer = replace(answer, _tree=replace(answer._tree, labels=names), shifts=(shift,))
    svg = ElementTree.fromstring(image_of(panels(answer), "svg").content)
    assert not svg.findall(".//{*}b")
    written = {text.text for text in svg.findall(".//{*}text")}
    assert {name.replace("\t", r"\t") for name in names} | {r"1. $\oops$"} <= written


def test_a_large_tree_is_whole_and_its_nested_shifts_have_room():
    tips = 3000
    tree = replace(yule_topology(tips, np.random.default_rng(1)), labels=("x",) * tips)
    ages = np.log(tips / np.arange(1, tips))
    answer = answer_for(tree, ages, np.geomspace(1, 9, 2 * tips - 1), range(1, 21))
    drawn = figure(answer)
    assert len(image_of(panels(answer), "pdf").content) < 100 * tips
    drawn.draw_without_rendering()
    assert len(branches(drawn.axes[0])) == 2 * tips - 2
    boxes = [t.get_window_extent() for t in drawn.axes[0].texts if "clade" in t.get_text()]
    assert len(boxes) == 20
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(drawn.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_the_table_has_rates_only_where_they_were_found():
    section = shifts_section(small(shifted=[1]), "Myr")
    assert section.rows == [["1", "clade_1", "3", "2", "3 (2 to 4)", "0.01"]]
    assert len(section.header) == len(section.align) == 6
    assert not shifts_section(small(), None).rows
