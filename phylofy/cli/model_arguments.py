"""The flags that describe a model. Nothing slow is imported here, so that --help is quick."""

from functools import partial
from typing import Any

from phylofy.cli.arguments import Parser
from phylofy.cli.repeats import Joined, Once, Several
from phylofy.defaults import DEFAULT_SIMULATIONS

FORMULA_FLAGS = ("--m", "--q", "--rate", "--inverse", "--birth", "--death")
MODEL_NAMES = (
    "yule, birth-death, two-rate, two-rate-extinction, power, logistic, power-extinction, "
    "logistic-extinction, exp-birth, exp-death, exp-both, "
    "skyline, fractional-yule, fractional-power, fractional-logistic, "
    "fractional-birth-death, rate-jumps, rate-drift, rate-jumps-trend, rate-drift-trend"
)


def set_absent_flags(parser: Parser) -> None:
    """A command that lacks one of these flags runs as if the user had left it out."""
    parser.set_defaults(sources=[], clades=None, groups=None, decimal=None, encoding=None)
    parser.set_defaults(sampling=None, species=None, scheme="uniform", stem_age=None)
    parser.set_defaults(shift_ages=None, shifts=0, shifting=None, mass_extinction=None)
    parser.set_defaults(model=None, birth=None, death=None, covariate=[], smooth=None, history=None)
    parser.set_defaults(family_name=None)


def add_model(add: Any, default: str, several: bool = False) -> None:
    add(
        "--model",
        action=Several if several else Once,
        metavar="NAME",
        help=f"{MODEL_NAMES} or trend-free (by default, {default})" + "; may be repeated" * several,
    )


def add_sampling(add: Any, tables: bool = True) -> None:
    each = ", or a table of its clades' totals or of every species" if tables else ""
    add("--species", metavar="N", help=f"the number of species in the whole clade{each}")
    add(
        "--sampling",
        metavar="SHARE",
        help="or the share of them in the tree: 0.6, 60%% or 343/731" + ", or BAMM's file" * tables,
    )
    if tables:
        add(
            "--groups",
            metavar="TABLE",
            help="each tip's clade, for its name and its row in a table of totals; the tree "
            "stays whole",
        )


def add_comparison(add: Any) -> None:
    add(
        "--models",
        action=Joined,
        metavar="A,B",
        help=f"the rows to compare: all, or some of {MODEL_NAMES}",
    )
    add(
        "--simulations",
        type=int,
        default=DEFAULT_SIMULATIONS,
        metavar="N",
        help="the most trees simulated for each test (by default 199, and up to 1999 while in "
        "doubt); 0 judges by fixed AIC leads",
    )


def add_history(parser: Parser, fitting: bool = True) -> None:
    add = parser.add_argument_group(
        "rates through time (t is age, and N the number of species alive)"
    ).add_argument
    add(
        "--birth",
        metavar="EXPR",
        help="your own speciation rate, in t or N, such as 'a*exp(b*t)' or 'a*(1-N/K)'",
    )
    add("--death", metavar="EXPR", help="your own extinction rate, in t or N (0)")
    add(
        "--covariate",
        action="append",
        default=[],
        metavar="NAME=FILE",
        help="a table of ages and values, to use by NAME in --birth and --death; "
        "FILE:age=COLUMN,value=COLUMN,unit=ka says how to read it",
    )
    add(
        "--smooth",
        type=float,
        metavar="WIDTH",
        help="average each covariate over a window this wide",
    )
    add("--shift-ages", action=Joined, metavar="A,B", help="epochs that meet at these ages")
    if fitting:
        add("--shifts", type=int, default=0, metavar="K", help="or at K ages to be found, up to 3")
    add(
        "--shifting",
        action=Joined,
        metavar="A,B",
        help="the parameters that differ by epoch (lambda)",
    )
    add(
        "--mass-extinction",
        action=Joined,
        metavar="A,B",
        help="ages of mass extinctions, each with a survival",
    )
    add(
        "--scheme",
        choices=("uniform", "diversified"),
        default="uniform",
        help="species were picked at random, or to keep the oldest splits",
    )
    if fitting:
        add("--stem-age", type=float, metavar="T", help="condition on the stem, of this age")


def add_family(
    parser: Parser,
    title: str = "fractional rate families (j counts the lineages)",
    several: bool = False,
) -> None:
    """A command that takes ``several`` finds them with `several.described`."""
    how = (
        "Repeat these for several families. --case, --m and --q pair up in order, and one that\n"
        "is given once is shared."
    )
    group = parser.add_argument_group(title, how if several else None)
    add = partial(group.add_argument, action=Several if several else Once)
    add(
        "--rates",
        metavar="NAME",
        help="yule, linear-death, sublinear-death, exp-shift, geometric, exp-product, "
        "power or logistic",
    )
    add(
        "--case",
        type=int,
        choices=(1, 2),
        help="ln rate = m(theta) + q(j) (1), or m(theta) q(j) (2)",
    )
    add("--m", metavar="EXPR", help="m as a formula in theta, such as 'log(theta)'")
    add("--q", metavar="EXPR", help="q as a formula in j, such as 'log(j)'")
    add("--inverse", metavar="EXPR", help="theta as a formula in m (by default, found numerically)")
    add(
        "--rate",
        metavar="EXPR",
        help="any rate as a formula in j and named parameters, such as 'a*j^b'",
    )


def add_parameters(add: Any, fix: bool = True) -> None:
    if fix:
        add(
            "--fix", action="append", default=[], metavar="mu=0", help="hold a parameter at a value"
        )
    add(
        "--start",
        action="append",
        default=[],
        metavar="a=1",
        help="starting values for your own formulas",
    )
    add(
        "--bounds",
        action="append",
        default=[],
        metavar="a=LOW,HIGH",
        help="limits of a parameter in them; one may be empty",
    )


def add_fitting(parser: Parser, methods: bool = True) -> None:
    add = parser.add_argument_group("fitting").add_argument
    add_parameters(add)
    if methods:
        add(
            "--level",
            type=float,
            default=0.95,
            metavar="X",
            help="the level of the intervals (0.95)",
        )
        add(
            "--bootstrap",
            type=int,
            default=0,
            metavar="N",
            help="add bootstrap intervals from N replicates",
        )
        add(
            "--method",
            choices=("all", "ml", "ls", "residual"),
            default="all",
            help="ls and residual are the paper's regressions; all runs those that apply",
        )
    else:
        parser.set_defaults(method="ml", level=0.95, bootstrap=0)
    add_first_index(add)
    add_ties(add)


def add_first_index(add: Any) -> None:
    add(
        "--first-index",
        type=int,
        metavar="N",
        help="j of the first wait (by default, the lineages alive)",
    )


def add_ties(add: Any) -> None:
    add(
        "--ties",
        choices=("round", "drop"),
        default="round",
        help="treat ties as rounded ages, or leave them out",
    )
    add("--resolution", type=float, metavar="D", help="the step to which ages were rounded")
