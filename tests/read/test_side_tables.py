"""Covariates, clades' totals and the tips of clades."""

import numpy as np
import pandas
import pytest
from support import real, rscript

from phylofy import PhylofyError
from phylofy.read.side_tables import read_clades, read_covariate, read_species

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
        (read_covariate, "age,temp\n0,NA\n1,2\n2,3\n", "line 2: 'NA' is not a number"),
        (read_covariate, "age,temp\n0,1\n1,\n2,3\n", "line 3: an empty cell"),
        (read_covariate, "age,temp,co2\n0,1,2\n1,2,3\n", "temp, co2.*FILE:temp"),
        (read_covariate, "age\n0\n1\n", "ages and one of values"),
        (read_species, "clade,species\na,3\nb,4\na,5\n", "line 4: the clade 'a' is listed twice"),
        (read_species, "clade,species\na,many\nb,4\n", "line 2: 'many' is no number of species"),
        (read_species, "clade,species\na,3\nb,0.4\n", "line 3: '0.4'"),
        (read_species, "clade;species\na;3\nb;2.000\n", "line 3: '2.000'"),
        (read_species, "clade,low,high\na,3,4\nb,5,6\n", "low, high"),
        (read_species, "", "no column holds the totals"),
        (read_clades, "tip,clade\nA_a,x\nA a,y\n", "line 3: the tip 'A a' is in two clades"),
        (read_clades, "tip,genus,family\nA,x,y\n", "genus, family"),
    ],
)
def test_faults_are_named(file, read, text, message):
    with pytest.raises(PhylofyError, match=message):
        read(file(text))
