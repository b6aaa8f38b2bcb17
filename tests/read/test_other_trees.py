"""PhyloXML, simmap, and the dates that annotate a tree."""

import pytest
from support import ROOT, SMALL

from phylofy import PhylofyError, load, load_all, load_tree

XML = (ROOT / "fixtures" / "failing" / "phyloxml.xml").read_text()


def test_phyloxml_keeps_its_labels_and_its_trees_apart():
    assert load_tree(XML).labels == ("Avora", "Belix", "Corun", "Dimal")
    taxon = "<taxonomy><scientific_name>A b</scientific_name></taxonomy>"
    assert load_tree(XML.replace("<name>Avora</name>", taxon)).labels[0] == "A b"
    body = XML[XML.index("<phylogeny") : XML.index("</phyloxml")]
    assert len(list(load_all(XML.replace(body, body * 3).encode("utf-16")))) == 3


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (XML[:-40], "PhyloXML is broken.*line 9"),
        (XML.replace(">2<", ">2,5<"), "'2,5' is not a number"),
        ("((A:{x,1},B:{x,0.5:y,oops}):{x,1},C:{x,2});", "line 1: the branch length.*oops"),
        ("((A:{x,1},B:{x,0.5:y,0.5}):{x,1}(C:{x,2}));", "comma is missing"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(PhylofyError, match=message):
        load(text)


def annotated(root, tip="&rate=1"):
    return SMALL.replace("A:", f"A[{tip}]:").replace(";", f"[{root}];")


@pytest.mark.parametrize(
    ("text", "stated"),
    [
        (annotated("&height=30,height_95%_HPD={25,35}"), 30),
        (annotated("&height_median=3,age_median=60"), 60),
        (annotated('&date="2010-01-01"', '&date="2020-01-01"'), 10),
        (annotated("&num_date=1920.5", "&num_date=2020.5"), 100),
    ],
)
def test_dates_that_contradict_the_lengths(text, stated):
    for times in load_all(text * 2):
        (warning,) = times.warnings
        assert float(warning.split("crown age of ")[1].split(",")[0]) == pytest.approx(stated, 1e-3)
    assert load(text, scale=stated / 3).warnings == ()


@pytest.mark.parametrize("root", ["&height=4.1,height_median=3.2", "&age=3", "&date=-", "&rate=9"])
def test_dates_that_agree_are_not_mentioned(root):
    assert load(annotated(root), scale=1000).warnings == ()
