import pytest
from support import INPUTS

from phylofy import PhylofyError, load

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
