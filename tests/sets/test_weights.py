"""A tree of weight k counts as k copies of it."""

import numpy as np
import pytest
from support import SMALL, crown

import phylofy
from phylofy.trees.times import binary_tree

COPIES = (1, 6, 0, 2, 1)
TREES = [binary_tree(crown(30, 0.9, seed)).to_newick() for seed in range(5)]


@pytest.fixture
def pair(file):
    weights = ["[&W 1/10]", "[&R] [&W 0.6]", "[&W 0]", "[&w 1 / 5][&R]", "[&W 1e-1]"]
    lines = [f"tree tree_{k} [p = 0.1] = {w} {TREES[k]}\n" for k, w in enumerate(weights)]
    weighted = file(f"#NEXUS\nbegin trees;\n{''.join(lines)}end;\n", "weighted.nex")
    return weighted, file("\n".join(np.repeat(TREES, COPIES)), "copied.nwk")


def numbers(value, path=""):
    """Without counts of trees, and the spreads that have small-sample forms."""
    if isinstance(value, dict | list):
        items = value.items() if isinstance(value, dict) else enumerate(value)
        skipped = ("n", "between_sd", "between_lower", "between_upper", "warnings", "verdict")
        kept = ((k, v) for k, v in items if k not in skipped and not str(k).startswith("n_"))
        return {name: x for k, v in kept for name, x in numbers(v, f"{path}/{k}").items()}
    return {path: value}


@pytest.mark.parametrize("command", ["fit", "fit --model exp-birth", "compare --simulations 0"])
@pytest.mark.parametrize("others", [[], ["example:yule"]])
@pytest.mark.slow
def test_pooled_figures_are_those_of_copies(command, others, pair, cli, tmp_path):
    summaries = []
    for path in pair:
        name, *flags = command.split()
        words = [name, path.replace(tmp_path / "frogs.tre"), *others, *flags]
        summaries.append(numbers(cli(*words, "--seed", 1, "--json").json["summary"]))
    # These rest on each tree's own random numbers.
    keys = [
        k for k in summaries[1] if not any(w in k for w in ("balance", "lineages", "shared_nu"))
    ]
    assert len(keys) > 10
    for key in keys:
        weighted, copied = (summary[key] for summary in summaries)
        assert weighted == (pytest.approx(copied, 1e-4) if type(copied) is float else copied), key


def test_the_spread_and_the_rows_have_the_weights(pair, cli):
    result = cli("fit", pair[0], "--model", "yule", "--csv")
    assert [float(row["tree_weight"]) for row in result.rows] == [k / 10 for k in COPIES]
    assert "unequal weights" in result.err
    rates = np.repeat([float(row["lambda"]) for row in result.rows], COPIES)
    summary = cli("fit", pair[0], "--model", "yule", "--json").json["summary"]
    assert summary["fits"][0]["params"]["lambda"]["between_sd"] == pytest.approx(rates.std())


def test_a_burn_in_of_weighted_trees_is_questioned(pair, cli):
    assert "left out trees that have weights" in cli("times", pair[0], "--burnin", 2).err


@pytest.mark.parametrize("weight", ["0", "1", "1/2"])
def test_equal_weights_change_nothing(weight, cli, file):
    plain, weighted = (cli("fit", file(f"{w}{SMALL}\n" * 2)) for w in ("", f"[&W {weight}] "))
    assert vars(weighted) == vars(plain)


@pytest.mark.parametrize("weight", ["-1", "1/0", "heavy", "", "inf"])
def test_a_bad_weight_is_damage(weight, cli, file):
    result = cli("times", file(f"{SMALL}\n[&W {weight}] {SMALL}\n"))
    assert (result.status, "line 2: the tree's weight" in result.err) == (2, True)


def test_weights_reach_json_and_dendropy_and_are_never_dropped_in_silence(cli, file):
    import dendropy

    text = "[&W 0.9] ((A:1,B:1):1,C:2);\n[&W 0.1] ((A:5,B:5):5,C:10);\n"
    path = file(text, "two.nwk")
    trees = cli("fit", path, "--model", "yule", "--json").json["trees"]
    assert [tree["tree_weight"] for tree in trees] == [0.9, 0.1]
    listed = dendropy.TreeList.get(data=text, schema="newick", store_tree_weights=True)
    assert list(phylofy.fit_all(listed, model="yule")["tree_weight"]) == [0.9, 0.1]
    with pytest.warns(phylofy.PhylofyWarning, match="drops the trees' weights"):
        list(phylofy.load_all(path))
