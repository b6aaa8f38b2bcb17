"""Sets that only look like a calibrated posterior."""

import subprocess

import numpy as np
import pytest
from support import SMALL, real

UNCALIBRATED = "trees/cetaceans.mb.strict-clock.mcmc.trees"


def scaled(factors):
    return "".join(f"((A:{x},B:{x}):{2 * x},(C:{2 * x},D:{2 * x}):{x});\n" for x in factors)


@pytest.mark.parametrize("others", [[], ["example:yule"]])
def test_a_real_uncalibrated_posterior_is_called_so(others, cli):
    result = cli("fit", real(UNCALIBRATED), *others, "--model", "yule", "--burnin", 0.25)
    assert result.err.count("uncalibrated") == 1


@pytest.mark.parametrize("name", ["pythonidae.beast.mcmc.trees", "missing_end.trees"])
def test_real_beast_posteriors_are_not(name, cli):
    result = cli("times", real(f"trees/{name}"), "--csv")
    assert result.rows
    assert "uncalibrated" not in result.err
    assert "analyses" not in result.err


@pytest.mark.parametrize(
    ("factors", "doubted"),
    [
        (np.geomspace(1e-4, 1, 40), True),
        ([1, 10], True),
        ([1] * 20 + [1000] * 20, True),
        ([1000, *np.geomspace(0.5, 2, 40)], False),
        ([1, 1.5], False),
    ],
)
def test_the_range_of_crown_ages_decides(factors, doubted, cli, file):
    assert ("uncalibrated" in cli("fit", file(scaled(factors)), "--model", "yule").err) == doubted


@pytest.mark.parametrize(
    ("names", "doubted"),
    [
        ("BEAST treePL", True),
        ("strict_1 relaxed_1", True),
        ("clock1 clock2", True),
        ("beast_tree mrbayes_tree", True),
        ("dated undated", True),
        ("STATE_0 STATE_1000 gen.100", False),
        ("tree1 tree2", False),
        ("1 2", False),
        ("frogs_1 frogs_2", False),
    ],
)
def test_named_analyses_are_not_pooled_in_silence(names, doubted, cli, file):
    trees = "".join(f"tree {name} = {SMALL}\n" for name in names.split())
    result = cli("fit", file(f"#NEXUS\nbegin trees;\n{trees}end;"), "--model", "yule")
    assert ("different analyses" in result.err) == doubted


def test_nor_is_a_named_multiphylo(r, cli, tmp_path):
    code = f"t <- ape::read.tree(text='{SMALL}'); x <- c(t, t); names(x) <- c('beast', 'treepl')"
    subprocess.run(["Rscript", "-e", f"{code}; saveRDS(x, 'x.rds')"], cwd=tmp_path, check=True)
    result = cli("fit", tmp_path / "x.rds", "--model", "yule", "--json")
    assert result.json["summary"]["kind"] == "clades" or "different analyses" in result.err
