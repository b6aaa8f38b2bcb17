"""Covariates, clades' totals and the tips of clades."""

import re

import numpy as np
import pandas
import pytest
from support import ROOT, real, rscript

from phylofy import BirthDeath, Covariate, PhylofyError, PhylofyWarning, compare, fit, fit_all
from phylofy.read.side_tables import read_clades, read_covariate, read_species
from phylofy.read.side_tables.clades import read_membership
from phylofy.read.side_tables.covariates import read_series
from phylofy.read.side_tables.totals import read_totals
from phylofy.read.tables.units import time_unit

FAILING = ROOT / "fixtures" / "failing" / "tables"
TREE = FAILING / "tree.nwk"
AGES, VALUES = [3, 0, 3, 8.5], [2, -1.5, 4, 0]
TOTALS = {"Avoridae": 12, "Old world": 1200}
CLADES = {"left": ["A", "B b"], "right": ["C"]}


def covariate(source):
    return [column.tolist() for column in read_covariate(source)]


@pytest.mark.parametrize(
    "text",
    [
        "age,value\n3,2\n0,-1.5\n3,4\n8.5,0\n",
        "3 2\n0 -1.5\n3 4\n8.5 0\n",
        "Zachos 2008\n\nT;Age (Ma)\n2;3\n-1,5;0\n4;3\n0;8,5\n",
        '"","when","temp"\n"1",3,2\n"2",0,-1.5\n"3",3,4\n"4",8.5,0\n',
        "site\td18O\tMya\na\t2\t3\nb\t-1.5\t0\nc\t4\t3\nd\t0\t8.5\n",
    ],
)
def test_a_covariate_keeps_its_order_and_repeats(file, text):
    assert covariate(file(text)) == [AGES, VALUES]


def test_a_covariate_from_memory_and_from_a_workbook(tmp_path):
    frame = pandas.DataFrame({"temp": VALUES, "age": AGES})
    frame.assign(co2=1).to_excel(tmp_path / "a.xlsx", index=False, startrow=2)
    for source in (
        frame,
        frame.set_index("age"),
        frame.set_index("age")["temp"],
        frame.to_dict("list"),
        (AGES, VALUES),
        np.column_stack([AGES, VALUES]),
        f"{tmp_path}/a.xlsx:temp",
    ):
        assert covariate(source) == [AGES, VALUES]
    assert covariate(([0, 1], [5, 6])) == covariate([[0, 5], [1, 6]]) == [[0, 1], [5, 6]]


def test_tables_that_r_saves(r, tmp_path):
    rscript(
        """setwd(args[1]); frame <- data.frame(Age = c(3, 0, 3, 8.5), temp = c(2, -1.5, 4, 0));
        grid <- unname(as.matrix(frame)); wide <- cbind(frame, co2 = 1);
        save(frame, grid, wide, file = "a.rda");
        saveRDS(c(Avoridae = 12, `Old world` = 1200), "totals.rds");
        saveRDS(data.frame(clade = factor(c("left", "left", "right")),
                           row.names = c("A", "B b", "C")), "clades.rds")""",
        tmp_path,
    )
    for name in ("frame", "grid", "wide:temp", "wide$temp"):
        assert covariate(f"{tmp_path}/a.rda:{name}") == [AGES, VALUES]
    with pytest.raises(PhylofyError, match="several tables: frame, grid, wide"):
        read_covariate(tmp_path / "a.rda")
    assert read_species(tmp_path / "totals.rds") == TOTALS
    assert read_clades(tmp_path / "clades.rds") == CLADES


def test_published_side_tables():
    ages, _ = read_covariate(real("rpanda/InfTemp.rda"))
    assert (len(ages), len(ages) - len(set(ages)), round(ages.max(), 1)) == (17632, 2269, 67.5)
    totals = read_species(real("clades.csv"))
    assert (len(totals), totals["Viperidae"]) == (37, 329)


@pytest.mark.parametrize(
    "text",
    [
        "clade,species,year\nAvoridae,12,2001\nOld world,1200,2016\n",
        'Avoridae,12\nOld world,"1,200"\n',
        "Table 1\nsampled\tTotal species\tFamily\n9\t12\tAvoridae\n80\t1200\tOld world\n",
        '"","Gruppe","Arten"\n"1","Avoridae",12\n"2","Old world",1200.0\n',
    ],
)
def test_totals(file, text):
    assert read_species(file(text)) == read_species(TOTALS) == TOTALS


@pytest.mark.parametrize(
    "text",
    [
        "tip,clade\nA,left\nB b,left\nC,right\nD,NA\n",
        "A\tleft\nB b\tleft\nC\tright\n",
        "Clade;Species;mass\nleft;A;1,5\nleft;B b;2\nright;C;3\n",
        "species,family\nA,left\nB b,left\nC,right\n",
    ],
)
def test_the_tips_of_clades(file, text):
    by_tip = {"A": "left", "B b": "left", "C": "right"}
    assert read_clades(file(text)) == read_clades(by_tip) == read_clades(CLADES) == CLADES


@pytest.mark.parametrize(
    ("read", "text", "message"),
    [
        (read_covariate, "age,temp\n0,warm\n1,2\n2,3\n", "line 2: 'warm' is not a number"),
        (read_covariate, "age,temp\n0,1\n1,#DIV/0!\n2,3\n", "line 3: '#DIV/0!'"),
        (read_covariate, "age,temp\n0,1\n1,NA\n", "fewer than two rows"),
        (read_covariate, "age,temp,pH\n0,~1,7\n1,~2,8\n", "temp, pH"),
        (read_covariate, "depth,d18O\n0,1\n5,2\n", "depth, d18O.*age=COLUMN"),
        (read_covariate, "Year,co2\n1990,350\n2000,370\n", "age=COLUMN"),
        (read_covariate, "a,b,c\n0,1,2\n5,2,3\n", "a, b, c.*age=COLUMN"),
        (read_covariate, "3 0\n9 4\n4 8\n6 12\n", "age=COLUMN"),
        (read_covariate, "Age (ka),Age (Ma),T\n0,0,2\n5000,5,3\n", "2 columns could be the ages"),
        (read_covariate, "time,sun\n-8,1\n0,2\n4,3\n", "past=negative"),
        (read_covariate, "age;temp\n0;1,5\n4.000;2\n", "--decimal ,"),
        (read_species, "clade,genera\na,3\nb,4\n", "no column holds the totals.*clade, genera"),
        (read_species, "clade,n sampled\na,3\nb,4\n", "no column holds the totals"),
        (read_species, "clade,species,missing\na,3,1\nb,4,2\n", "species, missing"),
        (read_species, "clade,genera,species\na,3,~40\nb,4,>50\n", "line 2: '~40'"),
        (read_species, "clade,sampling fraction\na,0.5\nb,40\n", "line 3: '40' is no sampling"),
        (read_covariate, "age,temp,co2\n0,1,2\n1,2,3\n", "temp, co2.*--covariate NAME=FILE:COLUMN"),
        (read_covariate, "age\n0\n1\n", "ages and one of values"),
        (read_species, "clade,species\na,3\nb,4\na,5\n", "line 4: the clade 'a' is listed twice"),
        (read_species, "clade,species\na,many\nb,4\n", "line 2: 'many' is no number of species"),
        (read_species, "clade,species\na,3\nb,0.4\n", "line 3: '0.4'"),
        (read_species, "clade;species\na;3\nb;2.000\n", "line 3: '2.000'"),
        (read_species, "clade,low,high\na,3,4\nb,5,6\n", "low, high"),
        (read_species, "", "it is empty"),
        (read_species, "clade,species\na,1,200\nb,2,400\n", "line 2: it has a cell more"),
        (read_species, "clade,species\na,5 (10)\nb,5 (20)\n", "line 2: '5 "),
        (read_species, "clade,ngenera\na,5\nb,6\n", "no column holds the totals"),
        (read_covariate, "Height (m),d18O\n0,1\n5,2\n", "age=COLUMN"),
        (read_covariate, "age,temp\n-8,1\n0,2\n12,3\n", "past=negative"),
        (read_clades, "tip,clade\nA_a,x\nA a,y\n", "line 3: the tip 'A a' is in two clades"),
        (read_clades, "tip,genus,family\nA,x,y\n", "genus, family"),
    ],
)
def test_faults_are_named(file, read, text, message):
    with pytest.raises(PhylofyError, match=message):
        read(file(text))


BODY = "0\t3\n4\t9\n8\t4\n12\t6\n"
KA = "0\t3\n4000\t9\n8000\t4\n12000\t6\n"


@pytest.mark.parametrize(
    ("text", "picks", "warning"),
    [
        ("Age\tTemp\nka\t°C\n" + KA, "", "^$"),
        ("Age\tTemp\n(kyr BP)\t-\n" + KA, ":Temp", "^$"),
        ("# Age\tTemp\n# [ka]\t[°C]\n" + KA, ":temp", "^$"),
        ("Age\tTemp\n" + KA, ":unit=ka", "^$"),
        ("Core 7, ages in ka\nAge\tTemp\n" + KA, "", "in kyr, as the remarks say"),
        ("## age\tage,,,calendar kiloyear before present\nage\tSST\n" + KA, "", "in kyr"),
        ('Age (yr BP),T\n0,3\n"4,000,000",9\n8e6,4\n"12,000,000",6\n', "", "^$"),
        ("Alter (ka);T\n0;3,0\n4 000;9,0\n8'000;4,0\n12.000,0;6,0\n", "", "^$"),
        ('Age (ka),T\n0,3.0\n"4,000",9.0\n"8,000",4.0\n"12,000",6.0\n', "", "^$"),
        (
            "/* DATA DESCRIPTION:\nCitation:\tOrm, A; Pell, B (2001): A core\nSize:\t4\n*/\n"
            "Event\tDepth sed [m]\tAge [ka BP]\tSST (1-12) [°C]\tSST std dev [±]\n"
            "A1\t0\t0\t3\t1\nA1\t1\t2000\t\t\nA1\t5\t4000\t9\t1\nA1\t7\t8000\t4\t1\n"
            "A1\t9\t12000\t6\t1\n",
            "",
            r"1 row with a missing value \(empty; line 7\)",
        ),
        (
            "# Missing_Value: -1\n#\ndepth_cm\tage_calkaBP\td18O\n1\t0\t3\n2\t9\t-1\n3\t4000\t9\n"
            "4\t8000\t4\n5\t12000\t6\n",
            "",
            r"\(-1; line 5\)",
        ),
        (
            "Time (ka)   Benthic d18O (per mil)   Standard error\n"
            "0    3   0.1\n4000  9  0.1\n8000  4  0.1\n12000  6  0.2\n",
            ":Benthic d18O",
            "^$",
        ),
        ("Time (ka)\n" + KA, "", "^$"),
        ("Age ka d18O\n" + KA.replace("\t", " "), "", "in kyr"),
        ("age\tT\n-\t-\n" + BODY, "", "^$"),
        ("% Age (Ma) temp\n0 3\n4 9\n8 4\n12 6\n", ":temp", "^$"),
        ("#,temp,age\n1,3,0\n2,9,4\n3,4,8\n4,6,12\n", "", "^$"),
        ("age\tT\n1\t9999\n2\t-99.99\n3\t1e36\n-999\t2\n5\tNaN\n" + BODY, "", "5 rows"),
        ("age\tT\n1\t0\n" + BODY, ":missing=0", "1 row"),
        ("age temp\n0 3 ± 1\n4 9 +/- 1\n8 4±2\n12 6 ± 1\n", "", "only the first number"),
        ("age;temp\n0;3 (2-4)\n4;9 (0,5)\n8;4\n12;6\nSource: Orm 2001;\n", "", "only the first"),
        ("Time (Myr)\tT\n0\t3\n-4\t9\n-8\t4\n-12\t6\n", "", "negative"),
        ("t\tT\n0\t3\n-4\t9\n-8\t4\n-12\t6\n", ":past=negative", "^$"),
        ("a,b,c\n3,1,0\n9,2,4\n4,3,8\n6,4,12\n", ":age=c,value=1", "^$"),
        ("rate (cm/ka),Ma\n3,0\n9,4\n4,8\n6,12\n", "", "^$"),
        ("0 3 1\n4 9 1\n8 4 1\n12 6 2\n", ":2", "'1' was taken as the ages"),
    ],
)
def test_covariates_as_archives_publish_them(file, text, picks, warning):
    series = read_series({"table": f"{file(text)}{picks}", "tree_unit": "Myr"})
    assert [series.ages.tolist(), series.values.tolist()] == [[0, 4, 8, 12], [3, 9, 4, 6]]
    assert re.search(warning, " ".join(series.warnings))


def test_a_code_among_like_values_is_a_value(file):
    assert covariate(file("age,sea\n0,0\n1,-99\n2,-120\n3,-60\n"))[1] == [0, -99, -120, -60]
    with pytest.warns(PhylofyWarning, match="-999"):
        assert covariate(file("age,co2\n0,280\n1,-999\n2,2500\n"))[1] == [280, 2500]


@pytest.mark.parametrize(
    ("unit", "titles"),
    [
        ("yr", "age_calBP|Age (cal yr BP)|years ago|Age [a]|age_yrs"),
        ("kyr", "Age..ka.|ageKa|age_kyrBP|Age (10^3 yr)|thousand years|Age (ka b2k)"),
        ("Myr", "MYA|Age (m.y.)|millions of years|time_Myr|Age [Ma]"),
        (None, "age|mass|day|Age (max)"),
    ],
)
def test_units_in_headings(unit, titles):
    assert {time_unit(title) for title in titles.split("|")} == {unit}


def test_ages_are_converted_only_when_both_units_are_known(cli, file):
    table, rates = FAILING / "covariate-ka.csv", ("--birth", "a*exp(b*x)", "--start", "a=0.1,b=0")
    command = ("fit", TREE, "--covariate", f"x={table}", *rates)
    assert "in kyr and were not converted" in cli(*command).err
    shown = " ".join(cli(*command, "--unit", "Ma").out.split())
    assert "age = 'Age (ka)', value = 'temp'; times in kyr, converted to Myr" in shown
    model = BirthDeath(rates[1], 0, {"a": 0.1, "b": 0}, covariates={"x": table}, unit="Myr")
    assert fit(TREE, model=model).to_dict()["tables"] == [
        {
            "use": "covariate x",
            "source": str(table),
            "columns": {"age": "Age (ka)", "value": "temp"},
            "unit": "kyr",
            "converted_to": "Myr",
        }
    ]
    with pytest.warns(PhylofyWarning, match="not converted"):
        assert Covariate(table).ages[-1] == 12000
    with pytest.warns(PhylofyWarning, match="reach 12,000 with no unit"):
        Covariate(file("age\tT\n" + KA))
    assert "--scale 0.001" in cli("fit", file("Age (ka)\n9\n4\n2\n1\n"), "--unit", "Myr").err


def test_any_column_of_a_data_frame_can_be_picked():
    frame = pandas.DataFrame({"a": VALUES, "b": AGES, "c": 1})
    assert covariate({"table": frame, "age": "b", "value": 1}) == [AGES, VALUES]
    with pytest.raises(PhylofyError, match="Did you mean 'age'"):
        covariate({"table": frame, "ages": "b"})


@pytest.mark.parametrize(
    ("text", "picks"),
    [
        ("Family,Species,Total species\nAvoridae,5,12\nOld world,7,1200\n", ""),
        ("Family,Species sampled,No. of spp.\nAvoridae,5,12\nOld world,7,1 200\n", ""),
        ("family;total genera;richness\nAvoridae;5;12\nOld world;7;1.200\n", ""),
        ("clade,n_tips,n_species,age\nAvoridae,5,12,3.5\nOld world,7,1'200,9\n", ""),
        ("Order,Family,N,Described\nX,Avoridae,5,12\nX,Old world,7,1200\nTotal,,12,1212\n", ""),
        ("# clade\tspecies\nAvoridae\t12\t\nOld world\t1,200\n* After Orm and Pell\n", ""),
        ("clade,species,source\nAvoridae,12,A; B\nOld world,1200,C; D\n", ""),
        ("tip,clade,total\na,Avoridae,12\nb,avoridae,12\nc,Old world,1200\n", ""),
        ("p,q,r,s\nx,Avoridae,1,12\ny,Old world,2,1200\n", ":clade=q,total=s"),
    ],
)
def test_the_totals_are_told_from_other_counts(file, text, picks):
    assert read_species(f"{file(text)}{picks}") == TOTALS


@pytest.mark.parametrize(
    ("text", "picks"),
    [
        ("order,family,genus,species\nO,left,Aa,x\nO,left,Bb,x\nO,right,Cc,y\n", ":family"),
        ("Scientific name,English,Family\nAa x,a,left\nBb x,b,LEFT\nCc y,c,right\n", ""),
        ("left\tAa x\nleft\tBb x\nright\tCc y\n", ""),
        ("# clade,tip\nleft,Aa x\nleft,Bb x\nright,Cc y\n", ""),
        ("tip,clade,note\nAa x,left,a; b\nBb x,left,c; d\nCc y,right,e; f\n", ""),
        ("p,q,r\n1,left,Aa x\n2,left,Bb x\n3,right,Cc y\n", ":tip=r,clade=q"),
    ],
)
def test_the_tips_are_told_from_other_names(file, text, picks):
    assert read_clades(f"{file(text)}{picks}") == {"left": ["Aa x", "Bb x"], "right": ["Cc y"]}


def taxonomy():
    """Ten species of Avoridae and twenty of Belicidae."""
    genera = [("Avoridae", "Avora")] * 10 + [("Belicidae", "Belix")] * 20
    rows = [("Odaformes", *own, "e" + "a" * k, k) for k, own in enumerate(genera)]
    return pandas.DataFrame(rows, columns=["order", "family", "genus", "species", "mass"])


@pytest.mark.parametrize(
    "options",
    [
        {"species": taxonomy()},
        {"species": FAILING / "bamm-sampling.txt"},
        {"sampling": FAILING / "bamm-sampling.txt"},
        {"clades": FAILING / "bamm-sampling.txt"},
        {"sampling": {"Avoridae": 0.5, "Belicidae": 0.25}},
        {"sampling": pandas.DataFrame({"clade": ["Avoridae", "Belicidae"], "% sampled": [50, 25]})},
        {"species": pandas.DataFrame({"clade": ["Avoridae", "Belicidae"], "unsampled": [5, 15]})},
    ],
)
def test_every_way_of_giving_the_sampling_agrees(options):
    table = fit_all(TREE, model="yule", **{"clades": FAILING / "clades.csv"} | options)
    assert table["lambda"].tolist() == pytest.approx([0.2685, 0.2541], rel=1e-3)
    assert len(table.attrs["tables"]) == 1 + ("clades" not in options)


def test_a_whole_tree_takes_the_whole_table_aloud(cli):
    bamm = FAILING / "bamm-sampling.txt"
    for source in (TREE, TREE.read_text()):
        with pytest.warns(PhylofyWarning, match="all 30 species"):
            assert fit(source, model="yule", species=taxonomy()).sampling == pytest.approx(1 / 3)
    result = cli("fit", TREE, "--model", "yule", "--sampling", bamm, "--json")
    assert result.tree["fits"][0]["sampling"] == pytest.approx(1 / 3)
    assert "pooled into one of 0.3333" in result.err
    assert "were not used" in cli("fit", TREE, "--clades", bamm, "--method", "ml").err
    complete = cli("fit", TREE, "--clades", bamm, "--model", "yule", "--sampling", "1", "--json")
    assert complete.tree["fits"][0]["sampling"] == 1


def test_bamms_file_gives_each_tip_its_clade_and_fraction(file):
    members = read_membership(file("0.8\na x 0.5\nb\tx\t0.5\nc 2\t1.0\n"))
    assert members.clades == {"x": ["a", "b"], "2": ["c"]}
    assert (members.fractions, members.backbone) == ({"a": 0.5, "b": 0.5, "c": 1}, 0.8)


def test_a_taxonomy_says_what_may_not_be_species():
    totals = read_totals(taxonomy().assign(extinct=[1] + [0] * 29))
    assert (totals.amounts["Belix"], totals.amounts["Odaformes"]) == (20, 30)
    assert "whatever its 'extinct'" in totals.warnings[0]


def test_a_comparison_says_which_tables_it_used(file):
    totals = file("clade,sampled,total\ntree,10,40\n", "totals.csv")
    climate = file("age,temp\n0,1\n5,3\n100,2\n", "climate.csv")
    own = BirthDeath("a*exp(b*T)", start={"a": 0.1, "b": 0}, covariates={"T": climate})
    result = compare(TREE, species=totals, models={"own": own, "yule": "yule"}, simulations=0)
    assert [table["columns"] for table in result.to_dict()["tables"]] == [
        {"clade": "clade", "total": "total"},
        {"age": "age", "value": "temp"},
    ]
    assert result.tables == fit(TREE, species=totals, model=own).tables
    assert "tables" not in compare(TREE, models="yule", simulations=0).to_dict()


@pytest.mark.parametrize(
    ("values", "named"),
    [
        ([3, -1000, 4, 6, -1000], r"-1000 \(line 3, 6\)"),
        ([280, 2000, -1000, 900], "-1000"),
        ([-120, -60, 0, -1000, -30], "-1000"),
        ([3, 65535, 4, -1000, 6, -2000], "65535, -1000, -2000"),
        ([3, 4, 6, 100000], "100000"),
    ],
)
def test_an_undeclared_code_far_from_the_rest_is_named(file, values, named):
    series = read_series(file("age,T\n" + "".join(f"{k},{v}\n" for k, v in enumerate(values))))
    assert series.values.tolist() == values
    assert re.search(f"'T' has {named}.*missing=CODE", " ".join(series.warnings))


def test_a_far_value_is_left_out_once_declared_and_a_wide_range_is_no_code(file):
    path = file("age,T\n0,3\n1,-1000\n2,4\n3,6\n")
    assert read_series(f"{path}:missing=-1000").values.tolist() == [3, 4, 6]
    assert "'age' has 50000" in read_series(file("age,T\n0,3\n50000,1\n2,4\n3,6\n")).warnings[0]
    for values in ([280, 400, 1000, 4000], [-120, -20, 0, 5], [1, 2, 3, 50]):
        assert not read_series(([0, 1, 5, 100], values)).warnings


@pytest.mark.parametrize("rows", ["a,4.000\nb,12", "a,4.000\nb,12.000", "a,+4.000\nb,12"])
def test_three_decimals_in_a_count_are_never_dropped(file, rows):
    path = file(f"clade,total\n{rows}\n")
    with pytest.raises(PhylofyError, match="--decimal ,"):
        read_totals(path)
    assert read_totals({"table": path, "decimal": ","}).amounts["a"] == 4000
