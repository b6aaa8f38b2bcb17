"""What the report says at its top and in its methods."""

import html
import re
from typing import NamedTuple

import numpy as np
import pytest

import phylofy
from phylofy.crosschecking import crosscheck


class Report(NamedTuple):
    source: str
    top: str
    methods: str
    references: str
    captions: str


def text(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


@pytest.fixture
def report(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(crosscheck, "crosscheck_if_possible", lambda *_: "Not of concern here.")

    def run(*words, simulations=0):
        path = tmp_path / "report.html"
        cli("report", *words, "--simulations", simulations, "--seed", 5, "-o", path)
        source = path.read_text(encoding="utf-8")
        methods, references = source[source.index('id="methods"') :].split("What to cite")
        top, captions = source[source.index("<main>") :], re.findall("<figcaption>(.*?)<", source)
        parts = top[: top.index("<nav")], methods, references, " ".join(captions)
        return Report(source, *map(text, parts))

    return run


def newick(tips=25, seed=3, **options):
    options = {"params": {"lambda": 1}} | options
    return phylofy.simulate_tree(tips=tips, rng=seed, **options).to_newick()


def test_the_chosen_model_leads_and_the_methods_cite_what_they_use(report):
    page = report(newick(), "--species", 50, "--bootstrap", 20, simulations=19)
    comparison = phylofy.compare(newick(), species=50, simulations=19, rng=5)
    assert comparison.verdict in page.top
    assert page.captions.startswith(f"Rates under the {comparison.chosen} model")
    assert "Only the fractional estimators, further down, use --bootstrap" in page.top
    for words in ("50.0% of species", "crown age", "up to 19 trees", "seed was 5"):
        assert words in page.methods
    cited = re.findall(r"\((\w+)(?: et al\.| and \w+)? (\d{4})\)", page.methods)
    listed = re.findall(r"(?:cite|\d\.|^) ?(\w+), [A-Z]\.[^()]*\((\d{4})\)", page.references)
    assert set(cited) == set(listed) >= {("Stadler", "2009"), ("Besag", "1991"), ("Nee", "1994")}


def test_a_named_model_gives_its_own_rate_and_its_rejection(report):
    tree = newick(60, nu=0.5)
    page, fit = report(tree, "--model", "yule"), phylofy.fit(tree, model="yule")
    assert f"as you asked. Under it, the clade split at {fit.params['lambda']:.3g} (95%" in page.top
    assert "The tests choose another model, fractional-" in page.top
    assert "yule model does not describe the waits" in page.top
    assert "not calibrated" in page.methods
    assert "Besag" not in page.references
    assert "Stadler" not in page.references


def test_a_rate_family_is_featured_and_said_to_ignore_the_sampling(report):
    page = report(newick(), "--rates", "power", "--fix", "nu=0.9", "--sampling", 0.5)
    assert "for the fractional power model (nu fixed at 0.9), as you asked" in page.top
    assert "cannot use the sampling fraction" in page.top
    assert "We fixed nu at 0.9" in page.methods


def test_deaths_get_no_verdict_on_speciation(report, file):
    waits = np.random.default_rng(1).exponential(1 / np.arange(20, 0, -1))
    page = report(file("wait\n" + "\n".join(map(str, waits))), "--rates", "linear-death")
    assert "fitted as deaths" in page.top
    assert "Speciation today" not in page.top
    assert "Rates under" not in page.captions
    assert "Nee" not in page.references


def test_clades_each_have_a_linked_section_and_failures_their_reason(report, tmp_path):
    folder = tmp_path / "clades"
    folder.mkdir()
    posterior = "\n".join(newick(12, seed) for seed in (1, 2))
    for name, trees in {"a&b": newick(), "many": posterior, "undated": "((A,B),C);"}.items():
        (folder / f"{name}.nwk").write_text(trees)
    page = report(folder)
    assert "1 clade could not be used: undated" in page.top
    links = re.findall(r'<a href="#(clade-\d+)">(.*?)</a>', page.source)
    assert [name for _, name in links] == ["a&amp;b", "many", "undated (failed)"]
    sections = dict(re.findall(r'<h3 id="(clade-\d+)">(.*?)</article>', page.source, re.DOTALL))
    alone, pooled, failed = (sections[anchor] for anchor, _ in links)
    assert f"is {phylofy.fit(newick(), model='yule').params['lambda']:.3g} (95%" in alone
    assert "of 2 trees" in pooled
    assert "branch lengths" in failed
    assert [section.count("<img") for section in (alone, pooled, failed)] == [2, 2, 0]
    assert "from 2 clades" in page.methods


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "title"),
    [
        ("fit example:yule --model yule", "(A) Rates under the yule model"),
        ("fit example:posterior --thin 50 --model yule", "medians of 2 trees"),
        ("fit example:yule example:bursty --method ml", "estimate of nu"),
        (
            "compare example:yule example:bursty --simulations 0",
            "Speciation per lineage at the present",
        ),
        ("simulate --model yule --param lambda=1 --tips 9", "Lineages through time in simulated_1"),
    ],
)
def test_the_first_panel_of_each_commands_plot(cli, tmp_path, command, title):
    done = cli(*command.split(), "--plot", tmp_path / "f.svg")
    assert done.status == 0
    assert title in done.err.partition("caption: ")[2].partition("(B)")[0]


def test_a_posteriors_figure_of_nu_is_the_familys_as_its_caption_says(report):
    page = report("example:posterior", "--thin", 50, "--models", "yule,fractional-yule")
    assert "Estimates of nu across the trees, in the fractional yule model" in page.captions
    assert "nu (no unit)" in page.source
    assert "nu over a free trend (no unit)" not in page.source


def with_a_fast_clade(seed):
    """Thirty tips whose crown is an eighth as old as that of the twelve beside them."""
    slow, fast = (phylofy.load(newick(tips, seed)) for tips in (12, 30))
    shrink = slow.ages[0] / fast.ages[0] / 8
    young = re.sub(r":([^,);]+)", lambda m: f":{float(m[1]) * shrink}", newick(30, seed))
    young = re.sub(r"([(,])(\w)", r"\1Fast_\2", young).strip().rstrip(";")
    old = newick(12, seed).strip().rstrip(";")
    return f"({old}:{slow.ages[0]},{young}:{1.875 * slow.ages[0]});"


@pytest.mark.slow
def test_where_lineages_differ_the_report_leads_with_them_and_its_methods_are_true(report):
    page = report(with_a_fast_clade(1), "--models", "yule,rate-jumps")
    assert re.search('<h2 id="part-1">(.*?)<', page.source)[1] == "Rates among lineages"
    assert re.search(r"Clades that shifted .* around it p 1 [^.]*Fast_", text(page.source))
    assert page.captions.startswith("The dated tree of 42 tips, coloured by each branch's")
    assert "Each line is a mean over the tree's lineages" in page.captions
    assert "The tests between models with one rate for all lineages were not" in page.methods
    assert "were not refitted" in page.methods
    assert "each refitted" not in page.methods
    assert "artefact" not in page.top


def test_a_posterior_shows_its_first_tree_and_a_named_model_is_said_to_have_one_rate(report, file):
    trees = file("\n".join(map(with_a_fast_clade, (1, 2))))
    page = report(trees, "--models", "yule", "--model", "yule")
    assert "Lineages differ in 2 of 2 trees. What follows is of the first tree" in page.source
    assert re.match(
        r"The dated tree of 42 tips\. .* Numbers mark .*\)\. First tree only", page.captions
    )
    assert "The yule model gives all lineages one rate" in page.top
    assert "each refitted" in page.methods


def test_compare_gives_the_shifts_after_the_verdict_and_draws_the_stem(cli, tmp_path):
    path, tree = tmp_path / "f.svg", with_a_fast_clade(1)
    options = ("--models", "yule", "--simulations", 0, "--stem-age", 90, "--seed", 1)
    done = cli("compare", tree, *options, "--plot", path)
    assert re.search("Verdict\n.*\nClades that shifted\n.*\nQuestions\n", done.out, re.DOTALL)
    drawn = path.read_text(encoding="utf-8")
    assert drawn.index(">80<") < drawn.index("B  Model weights")
