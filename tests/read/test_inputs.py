"""Whole files: the dialects in fixtures/inputs, however they are saved, and published data."""

import bz2
import gzip
import io
import json
import lzma
import re

import numpy as np
import pytest
from support import INPUTS, SMALL, program, real

import phylofy
from phylofy import PhylofyError, load, load_all

EXPECTED = json.loads((INPUTS / "expected.json").read_text())
WORDS = {
    "unfinished-chain.trees": "cut off",
    "mrbayes-clockrate.t": "clock rate",
    "duplicate-labels.nwk": "occurs twice.*Avora_alba",
    "polytomy.nwk": "tied branching times",
    "zero-length-branch.nwk": "tied branching times",
    "negative-length.nwk": "negative branch length.*Avora and Belix",
    "fossil-tip.nwk": "Extin ends before the present.*--prune-extinct",
    "no-lengths.nwk": "no branch lengths",
    "undated.nwk": "not dated",
    "ages-two-numeric-columns.csv": "lower, upper.*--column",
}
READABLE = [name for name, case in EXPECTED.items() if "times" in case]
SAVED = {
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "cp1252": lambda text: text.replace("Avora", "Avóra").encode("cp1252"),
    "upper case": lambda text: text.upper().encode(),
    "lower case": lambda text: text.lower().encode(),
    "blank lines": lambda text: f"\n\n{text}\n\n".encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


def close_to(times):
    return pytest.approx(np.array(times), rel=1e-5)


@pytest.mark.parametrize("name", EXPECTED)
def test_expected_cases(cli, name):
    case, result = EXPECTED[name], cli("times", INPUTS / name, "--json")
    if "refuses" in case:
        assert (result.status, result.out) == (2, "")
        assert name in result.err
    else:
        assert [tree["branching_times"] for tree in result.json["trees"]] == close_to(case["times"])
    assert (
        re.search(WORDS[name], result.err) if {"warns", "refuses"} & case.keys() else not result.err
    )
    if "flags" in case:
        trees = cli("times", INPUTS / name, "--json", *case["flags"]).json["trees"]
        assert [tree["branching_times"] for tree in trees] == close_to(case["times_with_flags"])


@pytest.mark.parametrize("how", SAVED)
def test_any_way_of_saving_reads_the_same(file, how):
    for name in READABLE:
        text = (INPUTS / name).read_text("utf-16" if "utf16" in name else "utf-8")
        ages = [times.ages for times in load_all(file(SAVED[how](text), "misleading.csv"))]
        assert ages == close_to(EXPECTED[name]["times"]), name


def test_standard_input_with_a_burn_in_share():
    result = program("times", "-", "--burnin", "0.5", "--json", input=SMALL * 4)
    assert [tree["number"] for tree in json.loads(result.stdout)["trees"]] == [3, 4]


def test_other_code_pages(file):
    path = file("((Ёж:1,B:1):2,(C:2,D:2):1);".encode("cp1251"))
    assert load(path, encoding="cp1251", drop="Ёж").n_tips == 3
    assert load(file(SMALL.replace("A", "Müller").encode("cp1252")), drop="Müller").n_tips == 3


def test_objects_in_memory():
    import dendropy
    import pandas

    tree = dendropy.Tree.get(data=SMALL, schema="newick")
    frame = pandas.DataFrame({"node": [5, 6, 7], "age": [1.0, 3.0, 2.0]})
    nexml = tree.as_string("nexml")
    for source in (
        tree,
        nexml,
        frame,
        frame["age"],
        np.array([1, 2, 3]),
        (3, 1, 2),
        io.StringIO(SMALL),
    ):
        assert load(source).ages.tolist() == [3, 2, 1]
    assert len(list(load_all(dendropy.TreeList.get(data=SMALL * 3, schema="newick")))) == 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"PK\3\4 and so on", "save the sheet as CSV"),
        (bytes(range(256)), "binary"),
        (gzip.compress(SMALL.encode() * 500, mtime=0)[:-20], "cannot be read to the end"),
        (b"<nexml><trees>", "NeXML"),
        (b"#NEXUS\nbegin taxa; taxlabels a b; end;", "no tree"),
        (b"RDX3\nX\n\0\0\0\3 nonsense", "R data cannot be read"),
        (b"just some words", "no tree and no numbers"),
    ],
)
def test_files_that_hold_nothing_usable(file, content, message):
    with pytest.raises(PhylofyError, match=rf"input\.txt.*{message}"):
        load(file(content))


def test_a_misspelt_path_gets_a_suggestion(file):
    with pytest.raises(PhylofyError, match=r"no such file. Did you mean 'whales.tre'"):
        load(file(SMALL, "whales.tre").with_name("whale.tre"))


@pytest.mark.parametrize(
    ("name", "count", "tips"),
    [
        ("laser/agamids.rda", 1, 69),
        ("laser/plethodon.rda", 1, 26),
        ("laser/warblers.txt.gz", 1, 26),
        ("laser/rtrees50.rda", 50, 25),
        ("geiger/amphibia.rda:congruified", 1, 2871),
        ("geiger/caudata.rda:phy", 1, 197),
        ("trees/Jetz_et_al_2012_Aves.sample.tree.newick", 1, 9993),
        ("trees/Bininda-emonds_2007_mammals.newick", 3, 4510),
        ("trees/cetaceans.mb.strict-clock.mcmc.trees", 251, 22),
        ("trees/missing_end.trees", 214, 4),
    ],
)
def test_published_trees_fit(name, count, tips):
    table = phylofy.fit_all(real(name))
    assert table["n_tips"].tolist() == [tips] * count
    assert table["converged"].all()
    assert (table["nu_lower"] <= table["nu"]).all()


def test_a_published_posterior_gives_apes_mean_rate():
    table = phylofy.fit_all(real("trees/pythonidae.beast.mcmc.trees"))
    assert (len(table), table["yule_lambda"].mean()) == (1001, pytest.approx(0.02617802, abs=1e-8))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("trees/pythonidae.mle.nex", "not dated"),
        ("trees/bears.mcc.tre", "fossil"),
        ("geiger/amphibia.rda", r"roelants.*pyronwiens.*congruified"),
    ],
)
def test_published_files_that_are_refused(name, message):
    with pytest.raises(PhylofyError, match=message):
        load(real(name))
