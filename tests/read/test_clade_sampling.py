"""Sampling by clade within one tree."""

import pickle
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas
import pytest
from support import ROOT

from phylofy import PhylofyError, PhylofyWarning, RateClasses, fit, fit_all, load
from phylofy.models.side_tables import read_inputs
from phylofy.models.within_tree import for_tree
from phylofy.trees.interleaving import interleaved
from phylofy.trees.ranked import ranked, yule_topology
from phylofy.trees.tree import from_parents, tip_nodes

TABLES = ROOT / "fixtures" / "failing" / "tables"
TREE, BAMM, GROUPS = TABLES / "tree.nwk", TABLES / "bamm-sampling.txt", TABLES / "clades.csv"
TIPS = load(TREE).topology.labels
HALF_AND_QUARTER = [0.5] * 5 + [0.25] * 5
FAMILIES = {"Avoridae": 10, "Belicidae": 20}
TOTALS_WITH_TIPS = "tip,clade,total\n" + "".join(
    f"{tip},{'left,10' if tip < 'B' else 'right,20'}\n" for tip in TIPS
)


def assumed(source=TREE, tree_wide=False, **tables):
    given = read_inputs(source, **tables).assumptions
    data = load(source)
    own, notes = for_tree(given, data, "", tree_wide=tree_wide, by_lineage=True)
    fractions = own.sampling.tip_fractions(ranked(data.topology)).tolist()
    return own, fractions, " ".join(notes)


def taxonomy(*more):
    """Ten species of Avora and twenty of Belix, with those of the tree among them."""
    names = [*TIPS, *(f"Avora x{k}" for k in "abcde"), *(f"Belix y{'a' * k}" for k in range(15))]
    rows = [
        ("Odaformes", "Avoridae" if name < "B" else "Belicidae", name[:5], name.replace("_", " "))
        for name in names
    ]
    return pandas.DataFrame([*rows, *more], columns=["order", "family", "genus", "species"])


@pytest.mark.parametrize(
    "tables",
    [
        {"sampling": BAMM},
        {"species": BAMM},
        {"species": taxonomy()},
        {"species": taxonomy()[["species"]]},
        {"species": {"table": taxonomy(), "clade": "genus"}},
        {"species": {"avora": 10, "Belix": 20}},
        {"sampling": {"Avora": 0.5, "Belix": 0.25}},
        {"species": TABLES / "totals-missing-species.csv", "groups": GROUPS},
        {"species": TABLES / "totals-sampled-and-total.csv", "groups": BAMM},
        {"species": FAMILIES, "groups": {"Avora": "Avoridae", "Belix": "Belicidae"}},
        {"species": FAMILIES, "groups": {"table": taxonomy(), "clade": "family"}},
        {"species": FAMILIES, "groups": {"Avora": "Ａvoridae", "Belix": "Belicidae."}},  # noqa: RUF001
        {"species": {"c1": 10, "c2": 20}, "groups": {"c1": TIPS[:5], "c2": TIPS[5:]}},
        {"species": {"left": 10, "Belix": 20}, "groups": {"left": TIPS[:5]}},
        {"species": taxonomy(), "groups": {"mine": TIPS[:7], "yours": TIPS[7:]}},
    ],
)
def test_every_table_gives_the_same_fractions(tables):
    own, fractions, _ = assumed(**tables)
    assert fractions == HALF_AND_QUARTER
    assert own.sampling.total(10) == 30
    assert own.sampling.share(10) == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    "text",
    [
        TOTALS_WITH_TIPS,
        f'clade,total,tips\nleft,10,"{", ".join(TIPS[:5])}"\nright,20,{" ".join(TIPS[5:])}\n',
    ],
)
def test_totals_may_list_their_tips(file, text):
    own, fractions, notes = assumed(species=file(text))
    assert (fractions, notes) == (HALF_AND_QUARTER, "")
    assert (own.tip_clades["Avora_eda"], own.tip_clades["Belix_eda"]) == ("left", "right")


def test_a_tip_may_stand_for_a_clade_or_carry_a_voucher():
    assert assumed("((A:1,B:1):1,C:2);", species={"A": 4, "B": 1, "C": 2})[1] == [0.25, 1, 0.5]
    tree = TREE.read_text().replace("alba", "alba_MVZ12").replace("Belix_eda", "Belix_nova")
    _, fractions, notes = assumed(tree, species=taxonomy())
    assert fractions == HALF_AND_QUARTER
    assert "lacks 1 tip, placed by genus: Belix_nova" in notes


def test_the_likelihood_has_each_tips_fraction():
    """With no extinction, each side of the crown is a sampled Yule tree, given that it is seen."""
    rate = 0.3

    def side(ages, rho):
        seen = rho / (rho + (1 - rho) * np.exp(-rate * np.array(ages)))
        return np.log(seen**2 * np.exp(-rate * np.array(ages)) / rho).sum() - np.log(seen[0])

    def loglik(sampling):
        model = RateClasses(birth=[rate, rate], death=[0, 0], switching=0.01)
        return fit(TREE, model=model, sampling=sampling).loglik

    belix = (10, 8, 3.5, 2, 6)
    gain = side(belix, 0.25) - side(belix, 0.5)
    assert loglik(BAMM) - loglik(0.5) == pytest.approx(gain, abs=1e-4)


def test_tree_wide_models_take_the_overall_fraction_and_say_so(cli):
    with pytest.warns(PhylofyWarning, match=r"\(0.25 to 0.5\) were pooled into one of 0.3333"):
        pooled = fit(TREE, model="yule", species=FAMILIES, groups=GROUPS)
    assert pooled.params == fit(TREE, model="yule", species=30).params
    assert "pooled" not in assumed(sampling=BAMM)[2]
    result = cli("fit", TREE, "--model", "yule", "--species", BAMM, "--groups", GROUPS, "--json")
    assert result.err.count("pooled") == 1
    assert [(table["use"], table["columns"]) for table in result.json["tables"]] == [
        ("groups", {"tip": "tip", "clade": "clade"}),
        ("sampling", {"tip": "1", "clade": "2", "fraction": "3"}),
    ]


def test_each_tree_of_a_posterior_is_sampled_alike(file):
    mixed = TREE.read_text().replace("Avora_eda", "x").replace("Belix_eda", "Avora_eda")
    trees = file(TREE.read_text() + mixed.replace(",x:", ",Belix_eda:"), "run.trees")
    with pytest.warns(PhylofyWarning, match="in 2 of 2 trees.*pooled") as warned:
        table = fit_all(trees, model="yule", species={"Avora": 10, "Belix": 20})
    assert table["sampling"].tolist() == pytest.approx([1 / 3] * 2)
    assert not any("table of species" in str(warning.message) for warning in warned)


def test_a_sampling_is_a_value_and_leaves_simulated_trees_even():
    sampling = assumed(sampling=BAMM)[0].sampling
    assert {sampling: 1}[pickle.loads(pickle.dumps(assumed(species=BAMM)[0].sampling))]
    assert sampling != replace(sampling, by_tip=frozenset())
    drawn = yule_topology(10, np.random.default_rng(1))
    assert sampling.tip_fractions(drawn) == pytest.approx(1 / 3)


def test_groups_alone_give_names():
    own, fractions, notes = assumed(groups={"mine": TIPS[:3], "yours": ["Belix"]})
    assert own.tip_clades == dict.fromkeys(TIPS[:5], "mine") | dict.fromkeys(TIPS[5:], "yours")
    assert fractions == [1] * 10
    assert "placed by genus: Avora_dura, Avora_eda" in notes
    assert assumed(species={"Avora": 10, "Belix": 20})[0].tip_clades is None


def test_groups_give_no_sampling_and_say_so():
    _, fractions, notes = assumed(groups=BAMM)
    assert (fractions, "were not used" in notes) == ([1] * 10, True)


def test_one_clade_among_several_does_not_count_the_others_rows():
    totals, parts = {"a": 4, "b": 12, "c": 6}, {"a": TIPS[:2], "b": TIPS[2:5], "c": TIPS[5:]}
    with pytest.warns(PhylofyWarning) as warned:
        table = fit_all(TREE, model="yule", clades=GROUPS, groups=parts, species=totals)
    assert table["sampling"].tolist() == pytest.approx([5 / 16, 5 / 6])
    assert not any("table of species" in str(warning.message) for warning in warned)


def test_the_backbone_lowers_only_the_whole_trees_fraction(file):
    own, fractions, notes = assumed(sampling=file(BAMM.read_text().replace("1.0", "0.6")))
    assert (fractions, own.sampling.share(10)) == (HALF_AND_QUARTER, pytest.approx(0.2))
    assert "backbone's fraction of 0.6" in notes


@pytest.mark.parametrize(
    ("table", "total", "fate"),
    [
        ({"Avora": 10, "Belix": 20, "Cero": 6}, 36, "They count"),
        ({"Avora": 10, "Belix": 20, "Cero": 600}, 30, "They were left out"),
        (taxonomy(("Odaformes", "Ceroidae", "Cero", "Cero una")), 31, "They count"),
    ],
)
def test_clades_with_no_tip_are_reported(table, total, fate):
    own, fractions, notes = assumed(species=table)
    assert (fractions, own.sampling.total(10)) == (HALF_AND_QUARTER, total)
    assert "no tip of 1 clade" in notes
    assert fate in notes


def test_a_taxonomy_of_a_larger_group_counts_only_the_trees_own_taxon():
    larger = taxonomy(*(("Others", "Ceroidae", "Cero", f"Cero {k}") for k in ("una", "duo")))
    own, _, notes = assumed(species=larger)
    assert (own.sampling.total(10), notes) == (30, "")
    assert assumed(load(TREE, clade=TIPS[:5]), species=larger)[0].sampling.total(5) == 10


def test_a_file_that_has_a_row_keeps_that_total():
    own, fractions, notes = assumed(species={"tree": 40, "Avora": 10, "Belix": 20})
    assert (fractions, own.sampling.total(10), notes) == ([0.25] * 10, 40, "")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"species": {"Avora": 10, "Cero": 3}}, "no clade for 5 tips.*Belix_alba.*--groups"),
        ({"species": FAMILIES}, "no clade for 10 tips.*--groups"),
        ({"species": {"Avoridae": 10}, "groups": GROUPS}, "5 tips.*a row for Belicidae"),
        ({"species": FAMILIES, "groups": {"Avora": "Avoridae"}}, "5 tips.*Give each a clade in"),
        ({"species": {"Avora": 4, "Belix": 20}}, r"more tips.*Avora \(5 of 4\)"),
        ({"species": FAMILIES | {"Belix": 9}, "groups": GROUPS}, "is in Belicidae, Belix"),
        (
            {"species": taxonomy(("Odaformes", "Belicidae", "Avora", "Avora eda"))},
            "Avora_eda is in Avoridae, Belicidae",
        ),
    ],
)
def test_a_table_that_cannot_place_the_tips_is_refused(tables, message):
    with pytest.raises(PhylofyError, match=message):
        assumed(**tables)


def test_a_missing_tip_stops_only_what_needs_its_clade(cli, file):
    table = file(BAMM.read_text().replace("Belix_eda\tBelicidae\t0.25\n", ""), "short.txt")
    message = f"{table} has no clade for 1 tip of the tree: Belix_eda."
    for command in ("lineages", "compare"):
        refused = cli(command, TREE, "--sampling", table)
        assert (refused.status, message in refused.err) == (2, True)
    pooled = cli("fit", TREE, "--sampling", table, "--model", "yule", "--json")
    assert pooled.tree["fits"][0]["sampling"] == pytest.approx(9 / 26)
    assert message in pooled.err


def test_a_paraphyletic_rest_is_ordinary_but_mixed_clades_are_named():
    totals = {"inner": 4, "middle": 12, "rest": 5}
    nested = {"inner": TIPS[:2], "middle": TIPS[2:5], "rest": TIPS[5:]}
    assert assumed(species=totals, groups=nested)[1:] == ([0.5] * 2 + [0.25] * 3 + [1] * 5, "")
    mixed = {"inner": TIPS[0:4:3], "middle": [*TIPS[1:3], TIPS[4]], "rest": TIPS[5:]}
    assert "overlap on the tree [inner with middle]" in assumed(species=totals, groups=mixed)[2]


def test_interleaving_against_the_paths_between_every_two_tips():
    rng, outcomes = np.random.default_rng(1), set()
    for _ in range(200):
        parents = [-1, *(int(rng.integers(max(k - 4, 0), k)) for k in range(1, 14))]
        tree = from_parents(parents, np.ones(14), [""] * 14, "any")
        groups = rng.choice(list("abc"), tree.n_tips).tolist()
        branches = {group: set() for group in "abc"}
        for (a, own), (b, other) in combinations(zip(tip_nodes(tree), groups, strict=True), 2):
            while own == other and a != b:
                branches[own].add(min(a, b))
                a, b = tree.parent[min(a, b)], max(a, b)
        expected = {(a, b) for a, b in combinations("abc", 2) if branches[a] & branches[b]}
        found = interleaved(tree, groups)
        assert (found <= expected, bool(found)) == (True, bool(expected))
        outcomes.add(bool(found))
    assert outcomes == {False, True}
