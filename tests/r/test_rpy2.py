"""Live R objects in Python, under each of rpy2's sets of conversion rules."""

import subprocess
import sys
from importlib import import_module

import numpy as np
import pytest
from support import SMALL

import phylofy
from phylofy import PhylofyError, load
from phylofy.models.functions import Elementwise, parameter_names
from phylofy.values import named_numbers

TREES = """local({
  set.seed(1)
  ape:::c.phylo(ape::rphylo(30, 1, 0), ape::rphylo(30, 1, 0))
})"""


@pytest.fixture(params=[None, "numpy2ri", "pandas2ri"])
def run(r, request):
    """Evaluate R code, with the whole test inside one context."""
    from rpy2 import robjects

    rules = robjects.default_converter
    if request.param:
        rules += import_module(f"rpy2.robjects.{request.param}").converter
    with robjects.conversion.localconverter(rules):
        yield robjects.r


def test_trees_and_times_load(run):
    ages = [sorted(run(f"ape::branching.times({TREES}[[{k}]])"), reverse=True) for k in (1, 2)]
    for code in ("{}[[1]]", "list(phy = {}[[1]], dat = 1:30)", "ape::branching.times({}[[1]])"):
        assert load(run(code.format(TREES))).ages == pytest.approx(ages[0])
    for code in ("{}", "ape::.compressTipLabel({})", "setNames({}, c('a', 'b'))"):
        found = [times.ages for times in phylofy.load_all(run(code.format(TREES)))]
        assert np.array(found) == pytest.approx(np.array(ages))
    table = run("data.frame(node = c('a', 'b', 'c'), age = c(3, 2.5, 1))")
    assert load(table).ages.tolist() == [3, 2.5, 1]


def test_a_tree_goes_to_r_and_back(run):
    phylo = phylofy.to_phylo(SMALL)
    assert run("ape::Ntip")(phylo)[0] == 4
    assert load(run("ape::drop.tip")(phylo, "A"), drop=[]).ages.tolist() == [3, 2]
    assert phylofy.load_tree(run("identity")(phylo)).labels == ("A", "B", "C", "D")


def test_r_functions_are_rate_families(run):
    times = load("example:bursty")
    yule = phylofy.fit(times).params
    for inverse in (None, run("exp")):
        family = phylofy.Case1(run("log"), run("log"), inverse=inverse, parameter="lambda")
        assert phylofy.fit(times, family).params == pytest.approx(yule, rel=1e-5)


@pytest.mark.parametrize("body", ["pmin(j, 10)", "min(j, 10)", "if (j < 10) j else 10"])
def test_an_r_function_may_be_written_for_vectors_or_for_numbers(r, body):
    from rpy2 import robjects

    times = load(load("example:bursty").ages[:25])
    ours = phylofy.Rates(lambda j, a: a * np.minimum(j, 10), {"a": 1})
    theirs = phylofy.Rates(robjects.r(f"function(j, lambda) lambda * {body}"), {"lambda": 1})
    assert phylofy.fit(times, theirs).loglik == pytest.approx(phylofy.fit(times, ours).loglik)


@pytest.mark.parametrize(("body", "cause"), [("stop('no rate')", "no rate"), ("'1'", "character")])
def test_a_faulty_r_function_is_reported(run, body, cause):
    with pytest.raises(PhylofyError, match=cause):
        phylofy.fit("example:yule", phylofy.Case1(np.log, run(f"function(j) {body}")))


def test_an_r_function_is_a_history(run):
    start = {"lambda": 0.2, "alpha": 0.01}
    theirs = phylofy.BirthDeath(run("function(t, lambda, alpha) lambda * exp(alpha * t)"), 0, start)
    expected = phylofy.fit("example:yule", model="exp-birth", fixed={"mu": 0}).loglik
    assert phylofy.fit("example:yule", model=theirs).loglik == pytest.approx(expected)


@pytest.mark.parametrize("smaller", ["min", "pmin"])
def test_an_r_function_gets_arguments_that_vary_with_its_first(run, smaller):
    rate = Elementwise(run(f"function(t, a, temp) a * {smaller}(temp, 5)"), {"temp": np.square})
    assert rate(np.array([1.0, 2, 3]), a=2).tolist() == [2, 8, 10]


@pytest.mark.parametrize(
    "body",
    [
        "{max}(0, a + b * t)",
        "{min}(1, a * exp(b * t))",
        "a * exp(t / 100) + {max}(0, b * t)",
        "{max}(0, a - b * (t > 5 & t < 6))",
    ],
)
def test_a_bound_that_is_flat_at_the_start_is_no_constant(run, body):
    """At b = 0 a vector gets the right answer from max, and at no other b."""
    ages = np.linspace(0, 30, 200)
    alone, whole = (
        Elementwise(run(f"function(t, a, b) {body.format(max=p + 'max', min=p + 'min')}"))
        for p in ("", "p")
    )
    for b in (0, 0.01):
        assert alone(ages, a=0.1, b=b).tolist() == whole(ages, a=0.1, b=b).tolist()


def test_a_function_of_the_whole_vector_is_not_changed_in_silence(run):
    with pytest.warns(phylofy.PhylofyWarning, match="one value at a time"):
        Elementwise(run("function(j) log(j) - mean(log(j))"))(np.arange(2.0, 9))


def test_na_from_an_r_function_is_no_number(run):
    for body in ("ifelse(j > 5, NA_integer_, 1L)", "if (j > 5) NA else 1"):
        with pytest.raises(PhylofyError, match="not finite at j = 6"):
            phylofy.fit("example:yule", phylofy.Case1(np.log, run(f"function(j) {body}")))


def test_defaults_and_the_workspace_are_seen_with_any_jobs(r):
    from rpy2 import robjects

    q = robjects.r("phylofy_test_power <- 1; function(j, k = phylofy_test_power) k * log(j)")
    family = phylofy.Case1(robjects.r("logb"), q)
    with pytest.warns(phylofy.PhylofyWarning, match="one process"):
        table = phylofy.fit_all("example:posterior", family, fixed={"nu": 1}, jobs=2)
    assert table["theta"].tolist() == pytest.approx(table["yule_lambda"].tolist())


INTERRUPTED = """
import signal, sys, phylofy
from phylofy.r.session import call, numbers
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(143))
for number in (2, 15):
    for work in ("repeat sum(1:9)", "repeat try(sum(1:9))", "repeat Sys.sleep(0.05)", "1"):
        try:
            call(f"function(number) {{ tools::pskill(Sys.getpid(), number); {work} }}", number)
        except (KeyboardInterrupt, SystemExit) as stop:
            print(type(stop).__name__, numbers("function() { for (k in 1:1e5) k; k }")[0])
try:
    later = "system(paste('(sleep 0.3; kill -INT', Sys.getpid(), ') &'))"
    call(f"function() {{ {later}; Sys.sleep(50) }}")
except KeyboardInterrupt:
    print("woken")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="it sends POSIX signals")
def test_ctrl_c_stops_r_and_leaves_it_working(r):
    printed = subprocess.check_output([sys.executable, "-c", INTERRUPTED], text=True, timeout=120)
    stops = ["KeyboardInterrupt 100000.0"] * 4 + ["SystemExit 100000.0"] * 4
    assert printed.splitlines() == [*stops, "woken"]


def test_parameter_names(run):
    in_r = run("function(t, lambda, a.b = 2, k = NULL, ...) t")
    assert parameter_names(in_r) == ("lambda",)
    assert parameter_names(in_r, ("a.b",)) == ("lambda", "a.b")
    assert parameter_names(lambda t, a, *rest, b=2, c=3, **more: t, ("b",)) == ("a", "b")
    for function in (run("log"), run("function(t) 1"), np.log, max):
        assert parameter_names(function) == ()


def test_named_numbers(run):
    assert named_numbers("fixed", run("list(nu = 1, a = 2L)")) == {"nu": 1, "a": 2}
    for nameless in (run("list(1)"), run("c(1, 2)"), 1.0, [1.0, 2.0], "nu"):
        with pytest.raises(PhylofyError, match=r"fixed = list\(nu = 1\)"):
            named_numbers("fixed", nameless)
    with pytest.raises(PhylofyError, match="nu in fixed"):
        named_numbers("fixed", {"nu": "1"})


def test_whole_numbers_may_be_floats():
    assert load(SMALL + "((1:1,2:1):4,(3:2,4:2):3);", tree=2.0, drop=1.0).ages.tolist() == [5, 2]
    assert load("a,b\n3,6\n2,4\n", column=2.0).ages.tolist() == [6, 4]


def test_to_phylo_in_a_worker_thread_leaves_rpy2_working(r):
    code = (
        "from concurrent.futures import ThreadPoolExecutor; import phylofy\n"
        f"phylo = ThreadPoolExecutor().submit(phylofy.to_phylo, {SMALL!r}).result()\n"
        "from rpy2 import robjects; print(robjects.r('ape::Ntip')(phylo)[0])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "4\n"
