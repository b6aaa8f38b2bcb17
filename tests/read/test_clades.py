"""Sources that hold several clades: folders, archives, mappings, and one tree cut by a table."""

import gzip
import io
import shutil
import zipfile

import pytest
from support import SMALL, real

import phylofy
from phylofy import PhylofyError, load, load_all
from phylofy.errors import attempt
from phylofy.read.options import checked_reading
from phylofy.read.pipeline import selected_entries, times_of

OTHER = "((E:2,F:2):4,(G:4,H:4):2);"
BOTH = f"(({SMALL[:-1]}:4,{OTHER[:-1]}:1):1,(I:1,J:1):7);"
TABLE = {"small": list("ABCD"), "other": list("EFGH")}


def read(source, **options):
    """Each entry's clade and name, with its ages or its error."""
    how = checked_reading(**options)
    entries = list(selected_entries(source, how))
    numbers = [entry.number for entry in entries]
    assert numbers == sorted(set(numbers))
    results = (attempt(times_of, entry, how) for entry in entries)
    return [
        (entry.clade, entry.name, str(data) if isinstance(data, Exception) else data.ages.tolist())
        for entry, data in zip(entries, results, strict=True)
    ]


def notes(source, **options):
    entries = selected_entries(source, checked_reading(**options))
    return " ".join(note for entry in entries for note in entry.notes)


@pytest.fixture(params=["folder", "zip", "gztar"])
def packed(request, tmp_path):
    def pack(files):
        for name, content in files.items():
            path = tmp_path / "study" / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        if request.param == "folder":
            return tmp_path / "study"
        return shutil.make_archive(tmp_path / "study", request.param, tmp_path, "study")

    return pack


def test_each_file_with_trees_is_a_clade(packed):
    source = packed(
        {
            "b10.tre.gz": gzip.compress(OTHER.encode()),
            "b2.txt": f"#NEXUS\nbegin trees; tree con = {SMALL} end;",
            "README.txt": SMALL,
            ".DS_Store": b"\0\0\1",
            "__MACOSX/._b2.txt": b"\0\5",
            "totals.csv": "clade,species\nb2,9\nb10,12\n",
            "dna.nex": "#NEXUS\nbegin data; matrix A ACGT; end;",
        }
    )
    assert read(source) == [("b2", "b2", [3, 2, 1]), ("b10", "b10", [6, 4, 2])]
    assert "passed over 2 files" in notes(source)
    assert load(f"{source}:b10").ages[0] == load(source, tree="b10").ages[0] == 6
    assert phylofy.datasets(source)[f"{source}:b10"] == "1 tree"
    with pytest.raises(PhylofyError, match="several clades: b2, b10"):
        load(source)


def test_one_tree_file_is_no_clade_and_tables_are_read_without_trees(packed):
    source = packed({"x.csv": "age\n3\n2\n1\n", "y.csv": "age\n6\n4\n2\n"})
    assert read(source) == [("x", "x", [3, 2, 1]), ("y", "y", [6, 4, 2])]
    assert read(packed({"run/a.tre": SMALL})) == [("", "a", [3, 2, 1])]


def test_files_with_one_name_are_told_apart(packed):
    source = packed({"frogs/mcc.tre": SMALL, "toads/mcc.tre": OTHER})
    assert [clade for clade, *_ in read(source)] == ["frogs", "toads"]
    source = packed({"toads/mcc.nwk": OTHER})
    assert len({clade for clade, *_ in read(source)}) == 3


def test_a_bad_member_ends_nothing_and_no_burn_in_hides_it(packed):
    cut_short = gzip.compress(SMALL.encode() * 999)[:-20]
    files = {"a.tre": "", "b.tre": SMALL[:9], "c.trees.gz": cut_short, "d.tre": "words"}
    found = read(packed(files | {"e.tre": SMALL}), burnin=0.5, thin=3)
    assert [clade for clade, *_ in found] == list("abcde")
    for (*_, error), words in zip(found, ["empty", "cut off", "the end", "no tree"], strict=False):
        assert words in error
    assert found[-1][2] == [3, 2, 1]


def test_a_zip_within_a_zip():
    inner, outer = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(inner, "w") as archive:
        archive.writestr("trees\\a.tre", SMALL)
        archive.writestr("trees\\b.tre", OTHER)
    with zipfile.ZipFile(outer, "w") as archive:
        archive.writestr("data.zip", inner.getvalue())
    assert [clade for clade, *_ in read(outer.getvalue())] == ["a", "b"]


@pytest.mark.parametrize("burnin", [0.4, 2])
def test_each_posterior_has_its_own_burn_in(burnin):
    sources = {"p": SMALL * 5, "one": OTHER, "q": io.StringIO(OTHER * 6 + "((E:2")}
    names = [name for _, name, _ in read(sources, burnin=burnin, thin=2)]
    assert names == ["p_3", "p_5", "one", "q_3", "q_5"]


def test_a_burn_in_that_leaves_a_clade_nothing_is_its_error():
    (_, _, error), (_, name, _) = read({"p": SMALL * 2, "q": OTHER * 3}, burnin=2)
    assert (name, "leaves none of its 2 trees of p" in error) == ("q_3", True)


def test_mappings_nest_and_lists_are_still_one_set():
    nested = {"x": {"a": SMALL, "b": [6, 4, 2]}, "y": {"a": OTHER}, "lost": "no-such.tre"}
    assert [clade for clade, *_ in read(nested)] == ["a", "b", "y/a", "lost"]
    assert "no such file" in read(nested)[-1][2]
    assert [clade for clade, *_ in read([SMALL, OTHER])] == ["", ""]
    assert [times.name for times in load_all({"frogs": SMALL, "toads": OTHER})] == [
        "frogs",
        "toads",
    ]


def test_tips_to_drop_need_not_be_in_every_clade():
    found = read({"x": SMALL, "y": OTHER}, drop="A,E")
    assert [ages for *_, ages in found] == [[3, 2], [6, 4]]


def test_several_sources_on_the_command_line(cli, file, tmp_path):
    first, second = file(SMALL, "frogs.tre"), file(OTHER, "toads.tre")
    for sources in ([first, second], [tmp_path / "*.tre"]):
        trees = cli("times", *sources, "example:yule", "--json").json["trees"]
        assert [tree["name"] for tree in trees] == ["frogs", "toads", "yule"]
    table = file("tip,clade\nA,x\n", "table.csv")
    for *words, output in (
        [first, second, second],
        [tmp_path, first],
        [first, "--clades", table, table],
    ):
        assert "destroy the input" in cli("times", *words, "-o", output).err


def test_a_table_cuts_a_tree_into_its_clades(cli, file):
    assert read(BOTH, clades=TABLE) == [
        ("small", "small", [3, 2, 1]),
        ("other", "other", [6, 4, 2]),
    ]
    assert [times.stem for times in load_all(BOTH, clades=TABLE, stem=True, scale=2)] == [8, 2]
    table = file("tip,clade\nA,x\nB,x\nC,x\nD,x\nZ,x\nE,y\nF,y\nG,y\nI,z\nJ,z\n", "table.csv")
    result = cli("times", file(BOTH), "--clades", table, "--json")
    x, y, z = result.json["trees"]
    assert x["branching_times"] == [3, 2, 1]
    assert "y is not monophyletic: its ancestor also leads to H" in y["error"]
    assert "z is too small" in z["error"]
    assert "lacks 1 tip of x: Z" in result.err
    assert "1 tip in no clade: H" in result.err
    assert read(BOTH, clades=table, drop="H")[1] == ("y", "y", [6, 2])


def test_a_posterior_is_cut_tree_by_tree():
    broken = BOTH.replace("A:1", "A:x")
    found = read(BOTH * 2 + broken + BOTH, clades=TABLE, burnin=1)
    assert [clade for clade, *_ in found] == ["small", "other"] * 3
    assert [ages for *_, ages in found[:2] + found[4:]] == [[3, 2, 1], [6, 4, 2]] * 2
    assert all("not a number" in error for *_, error in found[2:4])


def test_the_whole_tree_sets_the_present_and_the_tolerance():
    extinct = f"({SMALL[:-1]}:1,{OTHER[:-1]}:1);"
    small, other = read(extinct, clades=TABLE, prune_extinct=True)
    assert ("too small" in small[2], other[2]) == (True, [6, 4, 2])
    assert "small ends 3 before the tree does" in notes(extinct, clades=TABLE)
    rounded = f"({SMALL.replace('A:1', 'A:1.01')[:-1]}:97,{OTHER[:-1]}:94);"
    assert read(rounded, clades=TABLE)[0][2] == pytest.approx([3, 2, 1], abs=0.01)


def test_the_published_clades_all_load():
    found = read(real("clades"))
    assert len(found) == 37
    assert [(clade, ages) for clade, _, ages in found if isinstance(ages, str)] == []
