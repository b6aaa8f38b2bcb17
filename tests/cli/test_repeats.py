"""A flag that is given twice is used twice or refused, and several families stand side by side."""

import argparse
import html

import numpy as np
import pytest
from support import crown

import phylofy
from phylofy.cli.main import build_parser
from phylofy.cli.repeats import Several

LINEAR = ["--case", 1, "--m", "log(theta)", "--q", "log(j)"]
ROOT = ["--case", 1, "--m", "log(theta)", "--q", "log(j)/2"]
SQUARE = ["--case", 2, "--m", "theta^2", "--q", "log(j)"]
LAW = ["--rate", "a * j^b"]
NAMES = ["case1(m=log(theta), q=log(j))", "case1(m=log(theta), q=log(j)/2)"]
TWO = [*LINEAR, *ROOT]
POSTERIOR, CLADES = ["example:posterior", "--thin", 40], ["example:yule", "example:bursty"]
QUICK = ["--models", "yule", "--simulations", 0]


@pytest.fixture
def ages(file):
    return file("age\n" + "\n".join(map(str, crown(30, nu=0.8, seed=1).ages)))


def commands():
    (action,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return action.choices


@pytest.mark.parametrize("command", commands())
def test_no_flag_loses_a_value(command):
    parser = commands()[command]
    source = ["example:yule"] * any(a.nargs == "+" for a in parser._actions)
    flags = [a for a in parser._actions if a.option_strings and a.nargs != 0]
    assert flags
    for action in flags:
        first, second = map(str, list(action.choices or (17, 29))[:2])
        early, late = action.option_strings[0], action.option_strings[-1]
        parser.parse_args([*source, early, first, late, first])
        try:
            args = parser.parse_args([*source, early, first, late, second])
        except phylofy.PhylofyError as error:
            refusal = str(error)
        else:
            several = [value for name, value in args.given if name == action.dest]
            kept = str(several if isinstance(action, Several) else getattr(args, action.dest))
            assert first in kept, late
            assert second in kept, late
            continue
        assert f"{late} is given twice" in refusal


def test_lists_are_joined(cli):
    fit = ["fit", "example:yule", "--model", "birth-death", "--fix", "mu=0", "--csv"]
    assert (
        cli(*fit, "--shift-ages", 10, "--shift-ages", 4).rows
        == cli(*fit, "--shift-ages", "10,4").rows
        != []
    )


@pytest.mark.parametrize(
    ("together", "alone"),
    [
        (TWO, [LINEAR, ROOT]),
        ([*LINEAR, "--q", "log(j)/2"], [LINEAR, ROOT]),
        (
            [*ROOT, *SQUARE, "--bounds", "theta=,", "--bounds", "theta=,0"],
            [ROOT, [*SQUARE, "--bounds", "theta=,0"]],
        ),
        (
            [*SQUARE, "--bounds", "theta=0,", *SQUARE, "--bounds", "theta=,0"],
            [[*SQUARE, "--bounds", "theta=0,"], [*SQUARE, "--bounds", "theta=,0"]],
        ),
        (
            [*ROOT, "--inverse", "exp(m)", "--case", 1, "--m", "theta^3", "--q", "log(j)"],
            [[*ROOT, "--inverse", "exp(m)"], ["--case", 1, "--m", "theta^3", "--q", "log(j)"]],
        ),
        (
            [*LAW, "--rate", "a*j", "--start", "a=1,b=0.2", "--bounds", "b=0,0.5", "--fix", "nu=1"],
            [
                [*LAW, "--start", "a=1,b=0.2", "--bounds", "b=0,0.5", "--fix", "nu=1"],
                ["--rate", "a*j", "--start", "a=1", "--fix", "nu=1"],
            ],
        ),
        (
            [
                "--model",
                "birth-death",
                "--rates",
                "power",
                "--model",
                "yule",
                "--fix",
                "mu=0.1,x=0",
            ],
            [
                ["--model", "birth-death", "--fix", "mu=0.1"],
                ["--rates", "power", "--fix", "x=0"],
                ["--model", "yule"],
            ],
        ),
    ],
)
def test_each_fit_is_the_one_that_it_gives_alone(cli, ages, together, alone):
    fits = cli("fit", ages, *together, "--json").tree["fits"]
    wanted = [fit for flags in alone for fit in cli("fit", ages, *flags, "--json").tree["fits"]]
    assert len({fit["rates"] for fit in fits}) == len(alone)
    assert [fit | {"rates": ""} for fit in fits] == [fit | {"rates": ""} for fit in wanted]


def test_a_family_given_twice_is_one(cli, ages):
    once = cli("fit", ages, *ROOT).out
    assert "the custom family" in once
    assert cli("fit", ages, *ROOT, *ROOT).out == once


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["fit", *TWO, "--m", "theta", "--q", "j", "--q", "2*j"], "once for each family"),
        (["fit", "--inverse", "m", *ROOT, *SQUARE], "after each --m"),
        (["fit", *ROOT, "--inverse", "m", "--inverse", "exp(m)"], "after each --m"),
        (["fit", *TWO, "--fix", "mu=0"], "--fix names 'mu'"),
        (["fit", *TWO, *LAW, "--start", "a=1,b=1,c=1"], "--start names 'c'"),
        (["fit", *TWO, "--bounds", "a=0,1"], "--bounds names 'a'"),
        (["fit", *TWO, *LAW, "--start", "a=1,b=1,b=2"], "once for each, in order"),
        (["fit", *ROOT, "--bounds", "theta=0,1", "--bounds", "theta=0,2"], "theta twice"),
        (["fit", "--rates", "yule", "--rates", "power", "--q", "j"], "all of --case"),
        (["fit", "--birth", "1", *TWO], "not both"),
        (["compare", *TWO, "--fix", "nu=1"], "--fix names 'nu'"),
        (["compare", *ROOT, "--fix", "nu=1"], "'nu' is not one"),
        (["diagnose", *TWO], "takes one"),
        (["report", "--model", "yule", *TWO], "not both"),
    ],
)
def test_what_is_unclear_is_refused(cli, words, remedy):
    run = cli(words[0], "example:yule", *words[1:])
    assert (run.status, run.out) == (2, "")
    assert remedy in run.err


@pytest.mark.parametrize(("source", "key"), [(POSTERIOR, "fits"), (CLADES, "clades")])
def test_sets_are_pooled_by_family(cli, source, key):
    fit = ["fit", *source, "--method", "ml"]
    summary, rows = cli(*fit, *TWO, "--json").json["summary"], cli(*fit, *TWO, "--csv").rows
    text = cli(*fit, *TWO).out
    for name, flags in zip(NAMES, (LINEAR, ROOT), strict=True):
        alone = cli(*fit, *flags, "--json").json["summary"][key]
        assert [own for own in summary[key] if own["rates"] == name] == [
            own | {"rates": name} for own in alone
        ]
        assert [row for row in rows if row["rates"] == name] == [
            row | {"rates": name} for row in cli(*fit, *flags, "--csv").rows
        ]
        assert cli(*fit, *flags).out.split("\n\n")[1].replace("custom", name) in text


def test_a_family_that_fails_is_named_and_costs_no_other(cli, ages):
    words, name = ["fit", ages, *LINEAR, "--q", "log(j-2)"], "case1(m=log(theta), q=log(j-2))"
    run = cli(*words, "--json")
    assert run.status == 2
    assert f"error: there is no fractional {name} fit" in run.err
    assert {fit["rates"] for fit in run.tree["fits"]} == {NAMES[0]}
    assert {fit["rates"] for fit in run.tree["failed_fits"]} == {name}
    rows = cli(*words, "--csv").rows
    assert [(row["rates"], bool(row["error"])) for row in rows] == [(NAMES[0], False), (name, True)]


def test_names_that_differ_in_a_number_keep_their_own_warnings(cli):
    flags = [*ROOT, "--q", "log(j)/3", "--model", "yule"]
    err = cli("fit", "example:yule", *flags).err
    assert all(f"q=log(j)/{k}): residual: nu = 1.023" in err for k in (2, 3))


def test_compare_has_two_rows_for_each(cli, ages):
    law = [*LAW, "--start", "a=1", "--fix", "b=0.5", "--rates", "power"]
    models = cli("compare", ages, *TWO, *law, *QUICK, "--json").tree["comparison"]["models"]
    rows = {row["name"]: (row["k"], pytest.approx(row["loglik"])) for row in models}
    own = [*NAMES, "rate(a*j^b)", "power"]
    assert set(rows) == {"yule", *own, *(f"fractional-{name}" for name in own)}
    by_name = {row["name"]: (row["k"], row["loglik"]) for row in models}
    assert by_name[NAMES[0]] == rows["yule"]
    assert by_name[f"fractional-{NAMES[1]}"] == rows["fractional-rate(a*j^b)"]
    assert by_name[NAMES[1]] == rows["rate(a*j^b)"]


def test_unnamed_families_are_numbered_in_python(ages):
    families = [phylofy.Case1(np.log, np.log), phylofy.Case1(np.log, np.sqrt)]
    comparison = phylofy.compare(ages, families=families, models="yule", simulations=0)
    rows = {row.name: row.loglik for row in comparison.models}
    for k, family in enumerate(families, 1):
        assert rows[f"fractional-custom-{k}"] == pytest.approx(phylofy.fit(ages, family).loglik)


@pytest.mark.slow
def test_the_figure_and_the_report_name_each(cli, ages, tmp_path):
    figure, page = tmp_path / "fits.svg", tmp_path / "report.html"
    assert cli("fit", *CLADES, *TWO, "--method", "ml", "--plot", figure).status == 0
    assert cli("report", ages, *TWO, *QUICK, "-o", page).status == 0
    for name in NAMES:
        assert f"fractional {name}" in figure.read_text()
        assert f"Fractional fit of the {name} family" in html.unescape(page.read_text())
        assert f"fractional-{name}" in html.unescape(page.read_text())
