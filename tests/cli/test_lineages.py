"""The lineages command and its files. Most tests hold every parameter, and so fit nothing."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import dendropy
import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import false_discovery_control, norm
from support import SMALL, real, reference, rscript

import phylofy
from phylofy.trees.tree import from_ordered_ages

pytestmark = pytest.mark.filterwarnings("ignore::phylofy.PhylofyWarning")
FIXED = {"lambda": 0.5, "spread": 1.2, "switching": 0.02, "turnover": 0.2}
HELD = ["--model", "rate-jumps", "--seed", 1, *(f"--fix={k}={v}" for k, v in FIXED.items())]
FAST, SLOW = ([f"{genus}_{k}" for k in range(n)] for genus, n in (("Celer", 20), ("Tardus", 12)))


def radiation(labels=(*FAST, *SLOW), seed=0):
    """The first twenty tips split within the last tenth of the time, and the rest before it."""
    rng = np.random.default_rng(seed)
    ages = np.concatenate([rng.uniform(0.05, 1, 19), [10], rng.uniform(1.5, 9, 11)])
    return replace(from_ordered_ages(ages, labels, "tree"), labels=tuple(labels))


TREE = radiation().to_newick()


def held(source, **options):
    return phylofy.lineage_rates(source, model="rate-jumps", fixed=FIXED, rng=1, **options)


def column(rows, key):
    return np.array([float(row[key]) for row in rows])


def test_the_whales(cli):
    words = ["lineages", real("geiger/whales.rda"), "--seed", 1, "--json"]
    found = cli(*words).tree["lineages"]
    assert (found["supported"], found["model"]) == (True, "rate-jumps")
    assert sum(found["models"].values()) == pytest.approx(1)
    dolphins = {tip.split("_")[0] for tip in found["shifts"][0]["tips"]}
    assert {"Delphinus", "Tursiops", "Globicephala"} <= dolphins
    assert not dolphins & {"Phocoena", "Monodon", "Inia"}
    expected = {row["tip"]: float(row["dr"]) for row in reference("whale_tip_rates.csv")}
    assert {own["tip"]: own["dr"] for own in found["tips"]} == pytest.approx(expected, abs=1e-5)
    scaled = cli(*words, "--scale", 1e6).tree["lineages"]["tips"]
    rates = [own["speciation"] for own in found["tips"]]
    assert [own["speciation"] * 1e6 for own in scaled] == pytest.approx(rates, rel=1e-3)


def test_every_format_gives_the_same_rates(cli):
    found, rates = cli("lineages", TREE, *HELD, "--json").tree["lineages"], held(TREE)
    assert found == rates.to_dict()
    assert found["tips"][0].keys() >= {"tip", "speciation", "lower", "upper", "net_rate", "dr"}
    (shift,) = found["shifts"]
    assert shift.keys() >= {"crown_age", "stem_age", "ratio", "lower", "upper", "p_value"}
    assert shift["tips"] == FAST
    rows, table = cli("lineages", TREE, *HELD, "--csv").rows, rates.table()
    assert list(rows[0]) == list(table)
    assert [row["shift"] for row in rows] == ["1"] * 20 + [""] * 12
    assert list(column(rows, "net_upper")) == [tip.net_upper for tip in rates.tips]
    assert table["speciation"][:20].min() > 3 * table["speciation"][20:].max()
    assert list(rates.table("shifts")["ratio"]) == [shift["ratio"]]
    assert repr(rates) in cli("lineages", TREE, *HELD).out
    assert "pulled" in repr(rates)


def test_the_unit_of_time_does_not_matter_at_given_parameters(cli):
    fixed = FIXED | {name: FIXED[name] / 1e6 for name in ("lambda", "switching")}
    flags = [*HELD[:4], *(f"--fix={name}={value}" for name, value in fixed.items())]
    scaled = cli("lineages", TREE, "--scale", 1e6, *flags, "--json").tree["lineages"]
    assert_alike(held(TREE).to_dict(), scaled, 1e-6)


def assert_alike(plain, scaled, tolerance):
    """The second tree's times are a million times the first's."""
    assert (plain["p_value"], plain["model"]) == (scaled["p_value"], scaled["model"])
    for key, factor in (("crown_age", 1e6), ("ratio", 1)):
        assert scaled["shifts"][0][key] == pytest.approx(factor * plain["shifts"][0][key])
    for key in ("speciation", "lower", "upper", "net_rate", "dr"):
        expected = pytest.approx(column(plain["tips"], key), tolerance)
        assert 1e6 * column(scaled["tips"], key) == expected


def test_one_known_class_gives_its_rates_though_lineages_do_not_differ():
    rates = phylofy.lineage_rates("example:yule", model=phylofy.RateClasses([2], 0.5, 0), rng=1)
    assert not rates.supported
    assert "not shown to differ" in " ".join(repr(rates).split())
    assert rates.table()[["speciation", "net_rate"]].to_numpy() == pytest.approx(
        np.tile([2, 1.5], (120, 1))
    )


def test_dendropy_and_phylofy_read_the_nexus(cli, tmp_path):
    names = ["=1+1", "it's (odd): [x]", "a,b;", "2", "Ünï côde", "a_b", "\x1b[31m", "A", "a", ""]
    tree, path = radiation([*names, *FAST[10:], *SLOW]), tmp_path / "rates.nex"
    result = cli("lineages", tree.to_newick(), *HELD, "--csv", "--annotate", path)
    assert [row["tip"] for row in result.rows[:2]] == ["'=1+1", names[1]]
    assert "\x1b" not in result.out + result.err + path.read_text("utf-8")
    assert "a_9, tip_10" in result.err
    assert "ape and treeio misread" in result.err
    written = [*names[:6], r"\x1b[31m", "A", "a_9", "tip_10", *FAST[10:], *SLOW]
    back = phylofy.load_tree(path)
    assert back.to_newick() == replace(tree, labels=tuple(written)).to_newick()
    read = dendropy.Tree.get(data=path.read_text("utf-8"), schema="nexus")
    assert [leaf.taxon.label for leaf in read.leaf_nodes()] == written
    notes = [leaf.annotations.values_as_dict() for leaf in read.leaf_nodes()]
    assert column(notes, "tip_speciation") == pytest.approx(column(result.rows, "speciation"))
    (shifted,) = (node for node in read if node.annotations.get_value("shift"))
    assert [leaf.taxon.label for leaf in shifted.leaf_nodes()] == written[:20]
    for own in (node.annotations.values_as_dict() for node in read):
        lower, upper = map(float, own["speciation_interval"])
        assert lower <= float(own["speciation"]) <= upper


def test_ape_reads_the_nexus_and_numbers_the_branches_alike(r, file):
    polytomy = f"({TREE[:-1]}:1,'Homo sapiens':11,(X:4,Y:4,Z:4):7);"
    rates = held(polytomy)
    code = """t <- ape::read.nexus(args[1]); stopifnot(t$tip.label[c(1, 33)] == args[2:3]);
        o <- order(t$edge[, 2]); show(c(t$edge[o, ], t$edge.length[o]))"""
    parent, node, length = rscript(code, file(rates.to_nexus()), FAST[0], "Homo sapiens").reshape(
        3, -1
    )
    branches = rates.table("branches")
    assert (list(branches["parent"]), list(branches["node"])) == (list(parent), list(node))
    assert list(branches["start_age"] - branches["end_age"]) == pytest.approx(length)
    fast = branches["shift"] == 1
    assert fast.sum() == 39
    assert branches["speciation"][fast].min() > branches["speciation"][~fast].max()


@pytest.fixture
def posterior(file):
    """The second tree has one tip on the wrong side, the third is not dated, and the last has
    its fast clade elsewhere.
    """
    swapped = [*FAST[:-1], SLOW[0], FAST[-1], *SLOW[1:]]
    trees = [radiation(), radiation(swapped, 1), None, radiation([*SLOW, *FAST], 2)]
    texts = [tree.to_newick() if tree else "((A:1,B:5):1,C:2);" for tree in trees]
    return file("".join(f"[&W {w}] {text}\n" for w, text in zip((5, 3, 4, 2), texts, strict=True)))


def test_a_posterior_is_pooled_by_weight(cli, posterior, tmp_path):
    path = tmp_path / "first.nex"
    result = cli("lineages", posterior, *HELD, "--json", "--annotate", path)
    trees, pooled = result.json["trees"], result.json["summary"]["lineages"]
    assert ["error" in tree for tree in trees] == [False, False, True, False]
    shares = [(own["share"], own["exact_share"]) for own in pooled["shifts"]]
    assert (shares, pooled["shifts"][0]["tips"]) == ([(0.8, 0.5), (0.2, 0.2)], FAST)
    tip = pooled["tips"][19]
    own = [t for k in (0, 1, 3) for t in trees[k]["lineages"]["tips"] if t["tip"] == tip["tip"]]
    centre, lower, upper = (np.log(column(own, key)) for key in ("speciation", "lower", "upper"))

    def below(x):
        widths = np.where(x < centre, centre - lower, upper - centre) / norm.ppf(0.975)
        return norm.cdf(x, centre, widths) @ [0.5, 0.3, 0.2]

    ends = [np.exp(brentq(lambda x, q=q: below(x) - q, -20, 20)) for q in (0.025, 0.975)]
    assert [tip["lower"], tip["upper"]] == pytest.approx(ends, 1e-4)
    assert "the first usable tree" in result.err
    assert path.read_text().count("pooled_speciation=") == 32
    rows = cli("lineages", posterior, *HELD, "--csv").rows
    assert (float(rows[19]["lower"]), rows[19]["shift_share"]) == (tip["lower"], "0.8")
    with ThreadPoolExecutor(1) as executor:
        table = phylofy.lineage_rates_all(
            posterior, rows="shifts", model="rate-jumps", fixed=FIXED, rng=1, executor=executor
        )
    assert (table.attrs["summary"]["lineages"], list(table["share"])) == (pooled, [0.8, 0.2])
    assert "80% of the trees by weight" in " ".join(cli("lineages", posterior, *HELD).out.split())


def test_clades_get_a_row_each(cli, file, tmp_path):
    files = [file(TREE, "fast.tre"), "example:yule", file("((A:1,B:5):1,C:2);", "bad.tre")]
    path, figure = tmp_path / "all.nex", tmp_path / "all.svg"
    text = cli("lineages", *files, *HELD, "--annotate", path, "--plot", figure).out
    lines = {line.split()[0]: line.split() for line in text.splitlines() if line.startswith("  ")}
    assert [lines["fast"][1], *lines["yule"][1:3], lines["bad"][1]] == [
        "yes",
        "no",
        "evidence",
        "failed",
    ]
    assert [times.n_tips for times in phylofy.load_all(path)] == [32, 120]
    assert figure.read_text().startswith("<?xml")
    *good, bad = cli("lineages", *files, *HELD, "--rows", "trees", "--csv").rows
    adjusted = false_discovery_control(column(good, "lineages_p_value"))
    assert column(good, "lineages_q_value") == pytest.approx(adjusted)
    assert "not dated" in bad["error"]
    rows = cli("lineages", *files, *HELD, "--csv").rows
    assert [row["clade"] for row in rows] == ["fast"] * 32 + ["yule"] * 120 + ["bad"]


def test_the_figure_is_the_tree():
    from matplotlib.figure import Figure

    ax = Figure(figsize=(8, 8)).add_subplot()
    assert phylofy.plot_lineages(held(TREE), ax, unit="Myr") is ax
    assert "Myr" in ax.get_xlabel()
    with pytest.raises(phylofy.PhylofyError, match="one tree with a topology"):
        phylofy.plot_lineages(TREE)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([SMALL], "too few waits"),
        ([TREE, "--species", 60, "--scheme", "diversified"], "diversified"),
    ],
)
def test_dr_remains_where_no_model_can_be_fitted(words, cause, cli):
    result = cli("lineages", *words, "--json")
    found = result.tree["lineages"]
    assert (found["model"], found["tips"][0]["speciation"]) == (None, None)
    assert found["tips"][0]["dr"] > 0
    assert (found["p_value"] is None) == ("too small" in found["verdict"]) == (words == [SMALL])
    assert "no tip rates but DR" in result.err
    assert cause in result.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([TREE, "--stem"], "no root edge"),
        ([TREE, "--model", "yule"], "gives all lineages one rate"),
        ([TREE, "--fix", "turnover=0"], "--model rate-jumps"),
        ([SMALL, "--model", "rate-drift"], "rate-drift could not be fitted: too few"),
        ([TREE, "-o", "same.nex", "--annotate", "same.nex"], "destroy the other output"),
        (["ages.txt"], "no topology"),
    ],
)
def test_bad_input(words, message, cli, file, monkeypatch):
    monkeypatch.chdir(file("9\n5\n4\n2\n1\n", "ages.txt").parent)
    result = cli("lineages", *words)
    assert (result.status, result.out) == (2, "")
    assert message in result.err


def test_a_stem_counts_in_the_rates_but_not_in_dr():
    model = phylofy.RateClasses([0.1, 2], 0, 0.05)
    crown, stem, given = (
        phylofy.lineage_rates(source, model=model, rng=1, **options).table()
        for source, options in (
            (TREE, {}),
            (phylofy.load(TREE[:-1] + ":5;", stem=True), {}),
            (TREE, {"stem_age": 15}),
        )
    )
    assert list(stem["dr"]) == list(crown["dr"])
    assert list(stem["speciation"]) == pytest.approx(list(given["speciation"]), 1e-9)
    assert list(stem["speciation"]) != list(crown["speciation"])
