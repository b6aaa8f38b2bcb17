import re

import pandas
import pytest
from support import INPUTS

import phylofy
from phylofy import Covariate, PhylofyError, load, load_all
from phylofy.read.tables.limits import MAX_ROWS

AGES = [9.5, 4.25, 2, 0.5]


@pytest.mark.parametrize(
    "text",
    [
        "9.5\n4.25\n2\n0.5",
        "9.5, 4.25, 2, 0.5\n",
        "9.5 4.25 2 0.5\n",
        "9,5\n4,25\n2\n0,5\n",
        "9,5;4,25;2;0,5\n",
        "Alter\n9,5\n4,25\n2,0\n0,5\n",
        'node,age\na,"9,5"\nb,"4,25"\nc,2\nd,"0,5"\n',
        "ages <- c(9.5, 4.25,\n 2, 0.5)",
        "> branching.times(tree)\n   6    7 \n9.50 4.25 \n   8    9 \n2.00 0.50 \n",
        '"x"\n"6" 9.5\n"7" 4.25\n"8" 2\n"9" 0.5\n',
        ",0\n0,9.5\n1,4.25\n2,2\n3,0.5\n",
        "Table 2: node ages (Ma)\n\nage\n9.5\n\n4.25\n2\n0.5\n",
        "Ages (Ma, crown);;\n;;\nNode;Support;Age\n12;100;9,5\n7;98;4,25\n;;\n3;71;2\n9;88;0,5\n",
        'clade,Ma\n"old\none",9.5\ny,4.25\nz,2\nw,0.5\n',
        "sep=;\nclade;Ma\nx;9.5\ny;4.25\nz;2\nw;0.5\n",
        "# a remark\nclade\tMa\nold one\t9.5\ny\t4.25\nz\t2\nw\t5e-1\n",
    ],
)
def test_layouts(file, text):
    assert load(file(text)).ages.tolist() == AGES


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age\n9.5\nNA\n2\n1\n", "line 3: 'NA' is not a number"),
        ("age\nNA\n9.5\n2\n1\n", "line 2: 'NA'"),
        ("age\nunknown\n9.5\n2\n1\n", "line 2: 'unknown'"),
        ("9.5x\n4\n2\n1\n", "line 1: '9.5x'"),
        ("node,age\na,\nb,4\nc,2\nd,1\n", "line 2: an empty cell"),
        ("node,age\na,9\nb,\nc,2\n", "line 3: an empty cell"),
        ("node,age\na,9,5\nb,4\nc,2\n", "line 2"),
        ('"","x"\n"6",\n"7",\n"8",\n', "row names"),
        ("age\nodd\nworse\n3\n2\n1\n", "line 2: 'odd'"),
        ("age\n3\n-2\n1\n", "line 3: '-2' is negative"),
        ("time,N\n-3,1\n-2,2\n-1,3\n0,4\n", "counts lineages through time"),
        ("9,5\n4,25\n2,0\n", "--decimal"),
        ('age\n"1,200"\n950\n30\n', "decimals or thousands"),
    ],
)
def test_doubtful_tables_are_refused_and_never_guessed(file, text, message):
    with pytest.raises(PhylofyError, match=message):
        load(file(text))


def test_columns_by_name_or_number():
    path = INPUTS / "ages-two-numeric-columns.csv"
    assert load(path, column="UPPER").ages[0] == load(path, column=2).ages[0] == 10.2
    with pytest.raises(PhylofyError, match="Did you mean 'upper'"):
        load(path, column="uper")


def test_waits_and_event_times():
    assert load([0.5, 3, 1], input="waits").durations.tolist() == [0.5, 3, 1]
    for events in ([0.5, 3.5, 4.5], [0, 0.5, 3.5, 4.5]):
        waits = load(events, input="events", n0=9, scale=2)
        assert (waits.durations.tolist(), waits.censored, waits.n0) == ([1, 6, 2], None, 9)


def test_our_own_csv_reads_back(cli, file):
    assert (
        load(file(cli("times", INPUTS / "ages-write-csv.csv", "--csv").out)).ages.tolist() == AGES
    )


def read(source, **options):
    """Each list of ages, and all the warnings."""
    found = list(load_all(source, **options))
    return [times.ages.tolist() for times in found], " ".join(found[0].warnings)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("node,age\na,9.5\nb,4.25\nc,2\nd,0.5\nGrand total:,16.25\nMean,4.06\n", "line 6, 7"),
        ("node;age\nSumme;16,25\na;9,5\nb;4,25\nc;2\nd;0,5\n", "totals"),
        ("age\n9.5\n4.25\n2\n0.5\nTotal 16.25\n", "totals"),
        ("node,age\na,9.5\nb,4.25\nc,2\nd,0.5\n,16.25\n", "total of the others"),
        ("0\n0\n1e-15\n-2e-16\n0\n9.5\n4.25\n2\n0.5\n", "5 ages of 0"),
        ("isTip,age\nTRUE,0\nTRUE,0\nFALSE,9.5\nFALSE,4.25\nFALSE,2\nFALSE,0.5\n", "2 ages of 0"),
        ("tip,age\n" + "a,NA\n" * 5 + ",9.5\n,4.25\n,2\n,0.5\n", "5 rows with no age"),
        ("tip,Ma\n" + "a,-\n" * 6 + "-,9.5\n-,4.25\n-,2\n-,0.5\n", "6 tips need 5 splits"),
        ("time\n" + "0\n" * 5 + "-9.5\n-4.25\n-2\n-0.5\n", "negative.*5 ages of 0"),
        ("9.5\n" * 5 + "0\n5.25\n7.5\n9\n", "from 0 at the root"),
        ("a,9.5\nb,4.25\nc,2\nd,0.5\n", "column '2' was taken"),
        ("epoch,age\nMio,9.5\nMio,4.25\nPleisto,2\nPleisto,0.5\n", "--by epoch"),
        ("node,Node age (Ma),support\nk,9.5,1\nl,4.25,1\nm,2,0.9\nn,0.5,0.9\n", "^$"),
        ("node,age\nk,9.5\nl,4.25\nm,2\nn,0.5\n", "^$"),
    ],
)
def test_rows_that_are_no_splits_are_left_out_aloud(file, text, warning):
    ages, warnings = read(file(text))
    assert ages == [AGES]
    assert re.search(warning, warnings), warnings


def test_what_only_looks_like_a_total_or_a_tip_is_kept(file):
    assert read(file("1\n2\n4\n7\n"))[0] == [[7, 4, 2, 1]]
    assert read(file("node,age\na,3\nb,2\nc,1\nd,0\ne,0\n"))[0] == [[3, 2, 1, 0, 0]]
    assert read(file("species,mass\na,3\nb,2\nc,1\n"), column="mass") == ([[3, 2, 1]], "")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("clade,Ma\nx,3\ny,6\nx,2\ny,4\nx,1\ny,2\n", {}),
        ("Tree no.,Ma\n1,3\n1,2\n1,1\nTotal,6\n2,6\n2,4\n2,2\nTotal,12\n", {}),
        ("which,node,age\nx,5,3\nx,6,2\nx,7,1\ny,5,6\ny,6,4\ny,7,2\n", {}),
        ("family,tree,age\nx,1,3\nx,1,2\nx,1,1\ny,1,6\ny,1,4\ny,1,2\n", {}),
        ("Gruppe,age\nx,3\n,2\n,1\ny,6\n,4\n,2\n", {"by": "Gruppe"}),
    ],
)
def test_a_table_of_several_trees_is_a_set(file, text, options):
    assert read(file(text), **options)[0] == [[3, 2, 1], [6, 4, 2]]


def test_a_table_can_be_told_that_it_is_one_tree(file):
    path = file("genus,age\nx,9.5\nx,4.25\ny,2\ny,0.5\n")
    assert read(path, by="none") == ([AGES], "")


def test_ages_that_are_text_never_give_way_to_node_numbers():
    frame = pandas.DataFrame({"node": [5, 6, 7], "age": ["3,5", "1", "2"]})
    assert load(frame).ages.tolist() == [3.5, 2, 1]
    for name in ("node", "Knoten"):
        with pytest.raises(PhylofyError, match="row 1: '3 Ma' is not a number"):
            load(pandas.DataFrame({name: [5, 6, 7], "age": ["3 Ma", "1 Ma", "2 Ma"]}))


def test_workbooks(tmp_path):
    path = tmp_path / "book.xlsx"
    with pandas.ExcelWriter(path) as book:
        pandas.DataFrame({"age": AGES}).to_excel(book, sheet_name="ages", startrow=3, startcol=2)
        pandas.DataFrame({"age": [3, "#N/A", 1]}).to_excel(book, sheet_name="old ages")
        pandas.DataFrame(["From our paper"]).to_excel(
            book, sheet_name="notes", header=False, index=False
        )
    assert read(f"{path}:ages") == ([AGES], "")
    with pytest.raises(PhylofyError, match="old ages, row 3"):
        load(f"{path}:old ages")
    with pytest.raises(PhylofyError, match=r"several sheets: ages, old ages\."):
        load(path)


def test_rows_that_went_missing_are_noticed(cli, file):
    lines = cli("times", "example:yule", "--csv").out.splitlines()
    with pytest.raises(PhylofyError, match=r"rows of .* are missing"):
        load(file("\n".join(lines[:5] + lines[6:])))
    assert "starts again" in read(file("node,age\n5,3\n6,2\n7,1\n5,6\n6,4\n7,2.5\n"))[1]


@pytest.mark.parametrize("form", ["--csv", "--json"])
@pytest.mark.parametrize(
    "command",
    [
        "times example:posterior --thin 40",
        "times TREES --stem",
        "simulate --param lambda=1 --tips 9 --count 2 --seed 1",
        "simulate --param lambda=1 --events 9 --count 2 --seed 1",
        "simulate --rates linear-death --param mu=1 --n0 20 --age 1 --seed 1",
    ],
)
def test_what_we_write_reads_back_whole(cli, file, command, form):
    trees = file(
        "=x ((A:0,B:0):3,C:3):4;\n=x ((A:1,B:1):2,C:3):1;\nbad ((A:1,B:2):2,C:3):1;", "t.nwk"
    )
    words = [trees if word == "TREES" else word for word in command.split()]
    written = cli(*words, "--json").json["trees"]
    again = cli("times", file(cli(*words, form).out), "--json").json["trees"]
    for before, after in zip(written, again, strict=True):
        assert (before["name"], "error" in before) == (after["name"], "error" in after)
        if "error" not in before:
            assert after["branching_times"] == pytest.approx(before["branching_times"])
            for key, values in before["waits"].items():
                assert after["waits"][key] == pytest.approx(values)


def test_simulated_waits_are_never_read_as_ages(cli, file):
    words = "simulate --rates linear-death --param mu=1 --n0 20 --age 1 --seed 1".split()  # noqa: SIM905
    written = cli(*words, "--json").tree["waits"]
    for options in ({}, {"input": "waits", "n0": 20}):
        waits = load(file(cli(*words).out), **options)
        assert (waits.durations.tolist(), waits.censored) == (
            written["durations"],
            written["censored"],
        )
        assert waits.n0 == options.get("n0")
    with pytest.raises(PhylofyError, match="holds no times"):
        load(file(cli("fit", "example:yule", "--json").out))


@pytest.mark.parametrize(
    "text",
    [
        "node\tage\n-\tMa\na\t9.5\nb\t4.25\t\nc\t2\nd\t0.5\n",
        "# node,age,upper\na,9.5,11\nb,4.25,5\nc,2,3\nd,0.5,1\n",
        "node,age,note\na,9.5,Orm; Pell\nb,4.25,x; y\nc,2,x; y\nd,0.5,x; y\n",
        "age\tsupport\n9.5 ± 1\t1\n4.25 (3-5)\t1\n2 ± 1\t0.9\n0.5 ± 0.1\t0.8\n",
        "node,age,species\na,9.5,5\nb,4.25,3\nc,2,2\nd,0.5,2\n",
    ],
)
def test_what_side_tables_may_have_a_table_of_ages_may_too(file, cli, text):
    result = cli("times", file(text), "--json")
    assert result.tree["branching_times"] == AGES
    assert result.json["tables"][0]["columns"]["age"].startswith("age")


@pytest.mark.parametrize("counts", [(5, 3, 4, 3), (2, 5, 2, 3), (5, 1, 1, 2), (5, 2, 4, 2)])
def test_clades_are_no_tree_though_the_largest_has_a_species_more_than_the_rows(file, counts):
    rows = "".join(
        f"{n},{a},{c}\n" for n, a, c in zip("abcd", (30, 22, 12, 7), counts, strict=True)
    )
    with pytest.raises(PhylofyError, match="not the splits of one tree"):
        load(file("family,age,species\n" + rows))


def test_the_tips_below_each_node_are_no_richness(file):
    rows = "a,30,5\nb,22,3\nc,12,2\nd,7,2\n"
    assert load(file("node,age,species\n" + rows)).ages.tolist() == [30, 22, 12, 7]
    assert "separate clades" in read(file("family,age,species\n" + rows))[1]


def test_a_table_of_clades_is_no_tree(file):
    with pytest.raises(PhylofyError, match="not the splits of one tree"):
        load(file("Family\tStem age (Ma)\tRichness\na\t30\t1,200\nb\t22.5\t4\nc\t12\t3\n"))
    with pytest.raises(PhylofyError, match="not the splits of one tree"):
        load(file("taxon,age,n.taxa\na,30,120\nb,22,40\nc,12,33\n"))
    assert "separate clades" in read(file("family,crown age\na,30\nb,22\nc,12\n"))[1]
    assert "stands for a missing" in read(file("age\n9.5\n999\n2\n1\n"))[1]


@pytest.mark.parametrize("cell", ["#DIV/0!", "#REF!", "=A2/2"])
@pytest.mark.parametrize("row", [0, 2, 4])
def test_no_cell_of_a_workbook_vanishes(tmp_path, cell, row):
    ages = pandas.DataFrame({"age": [*AGES[:row], cell, *AGES[row:]]})
    ages.to_excel(tmp_path / "a.xlsx", index=False)
    with pytest.raises(PhylofyError, match=f"row {row + 2}: '{cell}' is not a number"):
        load(tmp_path / "a.xlsx")


def test_tables_past_the_limits_are_refused(file):
    long = file("age,temp\n" + "1,2\n" * MAX_ROWS)
    for source in (long, pandas.DataFrame({"age": range(MAX_ROWS + 1), "temp": 1})):
        for reader in (load, Covariate):
            with pytest.raises(PhylofyError, match="limit of 1,048,576 rows"):
                reader(source)


def test_an_integer_na_from_r_is_missing_and_no_age():
    import pandas

    with pytest.raises(phylofy.PhylofyError, match="row 3: 'NA' is not a number"):
        phylofy.load(pandas.DataFrame({"age": [9, 7, -(2**31), 3, 2, 1]}))
