import csv
import io
import re
from html.parser import HTMLParser

import pytest
from support import crown

import phylofy
from phylofy.report.export.files import atomic

HOSTILE = "=1+1 <script>alert(1)</script> $\\frac{ \x1b[31m {{7*7}}"


@pytest.fixture
def hostile_tree(file):
    tree = phylofy.simulate_tree(nu=0.8, params={"lambda": 1}, tips=20, rng=1).to_newick()
    tree = tree.replace("t1:", "'<img src=x>':").replace("t2:", "'<img src=x>':")
    return file(f"#NEXUS\nbegin trees; tree '{HOSTILE}' = {tree} end;")


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_self_contained_ordered_and_escaped(cli, hostile_tree, tmp_path):
    assert (
        cli("report", hostile_tree, "-o", tmp_path / "r.html", "--seed", 77, "--unit", "$x").status
        == 0
    )
    html = (tmp_path / "r.html").read_text()
    page = Page(html)
    assert re.findall("<h2.*>(.*)</h2>", html) == [
        *("Verdict", "Rates through time", "Estimates", "Lineages and checks", "Questions"),
        *("Models compared", "Bursts and the fractional estimators"),
        *("Warnings", "R cross-check", "Methods"),
    ]
    assert "script" not in page.tags
    assert {link[:5] for link in page.links} == {"data:", "#part", "#warn", "#r", "#meth"}
    for words in (
        "<script>alert(1)</script>",
        "<img src=x>",
        "{{7*7}}",
        "seed was 77",
        phylofy.__version__,
        "Cahoy",
    ):
        assert words in page.text


@pytest.mark.slow
def test_the_report_of_a_set_and_of_a_tiny_tree(cli, tmp_path):
    cli(
        "report",
        "example:posterior",
        "--thin",
        40,
        "--simulations",
        19,
        "-o",
        tmp_path / "set.html",
    )
    assert "3 of 3 trees" in (tmp_path / "set.html").read_text()
    cli("report", "((A:1,B:1):2,C:3);", "-o", tmp_path / "tiny.html")
    assert "there is no diagnosis" in (tmp_path / "tiny.html").read_text()


def test_names_stay_text_in_csv_the_terminal_and_notebooks(cli, hostile_tree):
    (row,) = csv.DictReader(io.StringIO(cli("fit", hostile_tree, "--csv").out))
    assert row["name"].startswith("'=1+1")
    assert float(row["loglik"]) == phylofy.fit(hostile_tree).loglik
    shown = cli("fit", hostile_tree)
    assert "\x1b" not in shown.out + shown.err
    assert "\\x1b[31m" in shown.out
    assert cli("fit", hostile_tree, "--json").tree["name"] == HOSTILE
    assert "img" not in Page(phylofy.fit(hostile_tree)._repr_html_()).tags


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_figure_formats_with_a_dollar_in_the_labels(cli, hostile_tree, tmp_path, kind, start):
    cli("times", hostile_tree, "--plot", tmp_path / f"f.{kind}", "--unit", "$\\bad{$")
    assert (tmp_path / f"f.{kind}").read_bytes().startswith(start)


def test_results_render_as_tables():
    fit = phylofy.fit(crown(30, 0.7))
    for result in (
        fit,
        phylofy.compare(fit.waits, simulations=0),
        phylofy.diagnose(fit, simulations=19),
    ):
        assert "table" in Page(result._repr_html_()).tags
        assert len(result.table()) > 1
    assert fit.table()["estimate"].tolist() == list(fit.params.values())
    assert f"{fit.params['nu']:.4g}" in repr(fit)


def test_a_failed_write_leaves_the_old_file(file):
    path = file("old")

    def interrupted():
        with atomic(str(path)) as handle:
            handle.write(b"half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert (path.read_text(), list(path.parent.iterdir())) == ("old", [path])
