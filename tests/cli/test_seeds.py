"""With no seed, the same data give the same answer."""

import json

import pytest
from support import crown

import phylofy
from phylofy.cli.main import main
from phylofy.trees.seeds import seed_for
from phylofy.trees.times import binary_tree

TREES = {name: binary_tree(crown(14, 1, seed)).to_newick() for seed, name in enumerate("abc")}
QUICK = {"models": ["yule", "birth-death"], "simulations": 19}


def test_the_seed_ignores_all_but_the_times():
    same = [
        "(((a:1,b:1):2,c:3):4,d:7);",
        "(z:7000,(y:3000,(x:1000,w:1000):2000):4000):5;",
        "(((a:0.142857,b:0.142857):0.285714,c:0.428571):0.571429,d:1);",
        [1, 3, 7],
    ]
    seeds = {seed_for(phylofy.load(source)) for source in same}
    assert seeds == {seed_for(phylofy.load(same[1], stem=True))}
    assert seed_for(phylofy.load([1, 4, 7])) not in seeds


@pytest.mark.parametrize("command", ["compare", "diagnose"])
def test_a_command_agrees_with_python_and_with_its_recorded_seed(command, tmp_path, capsys):
    def run(*more):
        flag = "--models" if command == "compare" else "--model"
        assert main([command, str(path), flag, "yule", "--simulations", "19", "--json", *more]) == 0
        return json.loads(capsys.readouterr().out)

    path = tmp_path / "tree.nwk"
    path.write_text(TREES["a"])
    first = run()
    assert first == run() == run("--seed", str(first["seed"]))
    model = {"models" if command == "compare" else "model": "yule"}
    assert getattr(phylofy, command)(TREES["a"], simulations=19, **model).seed == first["seed"]


def test_a_clade_depends_neither_on_its_name_nor_on_the_others():
    every = phylofy.compare_all(TREES, **QUICK)
    assert every.equals(phylofy.compare_all(TREES, rng=every.attrs["seed"], **QUICK))
    alone = phylofy.compare_all({"renamed": TREES["c"]}, **QUICK)
    again = phylofy.compare_all({"renamed": TREES["c"]}, rng=alone.attrs["seed"], **QUICK)
    assert alone.equals(again)
    assert alone.seed[0] == every.seed[2] == phylofy.compare(TREES["c"], **QUICK).seed
    assert every.seed.nunique() == 3
