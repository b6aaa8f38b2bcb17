"""Files with more in them than trees: reports of dating programs, and Nexus's blocks of taxa."""

import pytest
from support import ROOT, SMALL

import phylofy

SCALED = "((A:10,B:10):20,(C:20,D:20):10);"
TABLE = "\nAncestor of  Ancestor of  Age\nA  D  3.000\n\n  *) Rate = MPL / Age\n"
REPORTS = {
    "PATHd8": f"Clock tests : 3   (one for each node)\n\nMPL tree   : {SCALED}\n{TABLE}\n"
    f"d8 tree    : {SMALL}\n{TABLE}",
    "r8s": "r8s version 1.81\n[...reading file]\nOptimization (Powell, 1 start); done\n"
    f"[PHYLO DESCRIPTION of tree one]\ntree one = {SCALED}\n"
    f"[TREE DESCRIPTION of tree one]\n\ntree one = {SMALL}\n"
    f"[RATO DESCRIPTION of tree one]\ntree one = {SCALED}\n",
    "MCMCtree": f"MCMCTREE (paml version 4.9j)\n{SCALED}\n"
    "Species tree for FigTree.  Branch lengths = posterior mean times; 95% CIs = labels\n"
    f"((1_A, 2_B) 6 , (3_C, 4_D) 7 ) 5 ;\n\n{SMALL}\n\n{SMALL}\n\nrategram locus 1:\n{SCALED}\n"
    "t_n5  3.0 (2.5, 3.5)\n",
}


def test_pathd8s_dated_tree_is_fitted_alone(cli):
    path = ROOT / "fixtures" / "failing" / "pathd8-output.txt"
    (row,) = cli("fit", path, "--model", "yule", "--csv").rows
    assert float(row["lambda"]) == pytest.approx(2 / 9)


@pytest.mark.parametrize("in_folder", [False, True])
@pytest.mark.parametrize("program", REPORTS)
def test_only_a_reports_dated_tree_is_read(program, in_folder, cli, file):
    path = file(REPORTS[program].replace("\n", "\r\n"))
    result = cli("times", path.parent if in_folder else path, "--json")
    assert [tree["branching_times"] for tree in result.json["trees"]] == [[3, 2, 1]]
    assert f"{program}'s dated tree was read" in result.err


def test_a_report_with_no_dated_tree_says_so(cli, file):
    assert "not times" in cli("times", file(f"MPL tree   : {SCALED}\n{TABLE}")).err
    assert "r8s with no tree" in cli("times", file("r8s version 1.81\nError\n")).err


@pytest.mark.parametrize("form", ["{}", "#NEXUS\nbegin trees;\n{}end;"])
def test_a_tree_file_that_quotes_a_program_is_read_whole(form, file):
    trees = f"{'tree t = ' * ('NEXUS' in form)}{SMALL}\n" * 2
    text = form.format(f"[r8s version 1.81]\n[TREE DESCRIPTION of tree t]\n{trees}")
    assert len(list(phylofy.load_all(file(text)))) == 2


def tips(*commands):
    taxa = "BEGIN TAXA; TITLE {}; TAXLABELS {}; END;\n"
    text = "#NEXUS\n" + taxa.format("'Frogs (all)'", "A B C") + taxa.format("Old_toads", "X Y Z")
    text += "".join(f"BEGIN TREES; {own} TREE t = ((1:1,2:1):1,3:2); END;\n" for own in commands)
    return ["".join(times.topology.labels) for times in phylofy.load_all(text)]


def test_numbered_tips_are_those_of_the_linked_taxa():
    assert tips(
        "TITLE Old_toads; LINK Taxa = 'Frogs (all)';",
        "link characters = c taxa='old toads';",
        "",
        "TRANSLATE 1 C, 2 B, 3 A; LINK TAXA = 'Frogs (all)';",
    ) == ["ABC", "XYZ", "XYZ", "CBA"]


def test_a_link_to_no_taxa_borrows_no_names():
    with pytest.warns(phylofy.PhylofyWarning, match="LINK TAXA names 'Newts'"):
        assert tips("LINK TAXA = Newts;") == ["123"]
