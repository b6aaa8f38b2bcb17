"""A name is only a label, and the manual's new model and new test need one line each."""

import json
import re
import sys
import types

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT

import phylofy
from phylofy.fitting.result import traits
from phylofy.hypotheses.catalogue import TESTS
from phylofy.models import catalogue

# Words that mean something elsewhere in phylofy, and so are the likeliest to be misread.
MODEL_NAMES = ["two-rate", "yule", "birth-death", "fractional-x", "skyline", "trend-free", "step"]
PARAMETER_NAMES = ["lambda", "mu", "alpha", "shift_rate", "survival_rate", "turnover", "K", "x1"]
SLOWDOWN = phylofy.load("example:slowdown")
SHIFTED = phylofy.simulate_tree(
    model="two-rate", params={"lambda1": 1, "lambda2": 0.1, "shift": 6}, tips=120, age=10, rng=1
)


def swapped(record, names):
    """Every number, key and sentence, with these names put for their stand-ins."""
    text = json.dumps(record)
    return json.loads(re.sub("|".join(names), lambda found: names[found[0]], text))


def own_model(name, birth, slope, death):
    start = {birth: 0.1, slope: 0.0, death: 0.01}
    return phylofy.BirthDeath(f"{birth} * exp({slope} * t)", death, start, name=name)


def results(name, *parameters):
    model = own_model(name, *parameters)
    comparison = phylofy.compare(SLOWDOWN, models=[model], simulations=0, rng=1)
    clades = phylofy.fit_all({"a": SLOWDOWN, "b": SHIFTED}, model=model)
    return [comparison.to_dict(), comparison.fit.to_dict(), clades.attrs["summary"]]


@pytest.fixture(scope="module")
def neutral():
    return results("@0@", "zz1", "zz2", "zz3")


@settings(max_examples=5)
@given(st.sampled_from(MODEL_NAMES), st.permutations(PARAMETER_NAMES))
@pytest.mark.slow
def test_renaming_a_users_model_or_its_parameters_changes_nothing_else(neutral, name, words):
    names = dict(zip(["@0@", "zz1", "zz2", "zz3"], [name, *words], strict=False))
    assert results(*names.values()) == swapped(neutral, names)


@settings(max_examples=5)
@given(st.permutations(MODEL_NAMES), st.sampled_from([SLOWDOWN, SHIFTED]))
@pytest.mark.slow
def test_renaming_built_in_models_changes_nothing_else(words, tree):
    models = ["yule", "birth-death", "two-rate", "exp-birth", "power", "fractional-yule"]
    names = {f"@{k}@": word for k, word in enumerate(words[: len(models)])}

    def compared(labels):
        rows = dict(zip(labels, models, strict=True))
        return phylofy.compare(tree, models=rows, simulations=19, rng=1).to_dict()

    assert compared(names.values()) == swapped(compared(names), names)


def test_a_renamed_model_is_chosen_as_it_is_under_its_own_name():
    plain, renamed = (
        phylofy.compare(SHIFTED, models=models, simulations=0, rng=1)
        for models in (["two-rate"], {"step": "two-rate"})
    )
    assert (plain.chosen, renamed.chosen) == ("two-rate", "step")
    assert renamed.verdict == plain.verdict


@pytest.mark.parametrize(("death", "assumes_none"), [("e * a", False), ("0", True)])
def test_a_users_model_is_said_to_lack_extinction_only_if_it_does(death, assumes_none):
    start = {"a": 0.1, "b": 0.0} | ({} if assumes_none else {"e": 0.1})
    model = phylofy.BirthDeath("a * exp(b * t)", death, start, name="exp-birth")
    comparison = phylofy.compare(SLOWDOWN, models=[model], simulations=0)
    assert comparison.fit.params.keys() == start.keys()
    assert traits(comparison.fit).assumes_no_extinction == assumes_none


@pytest.fixture
def extended(monkeypatch):
    """The architecture page's code as a file of its own, with its line in each catalogue."""
    page, module = (ROOT / "docs" / "architecture.md").read_text(), types.ModuleType("weibull")
    monkeypatch.setitem(sys.modules, "weibull", module)
    monkeypatch.setitem(sys.modules, "phylofy.models.weibull", module)
    exec("\n".join(re.findall(r"^```python\n(.*?)^```", page, re.M | re.S)), vars(module))
    for table in (catalogue._RANKED, catalogue._HOMES):
        monkeypatch.setitem(table, "weibull", "weibull:WEIBULL")
    TESTS.append(module.AgeDependenceTest())
    yield
    TESTS.pop()


def test_the_manuals_model_is_yule_at_shape_1(extended):
    fit = phylofy.fit("example:yule", model="weibull", fixed={"shape": 1})
    yule = phylofy.fit_yule(phylofy.load("example:yule"))
    assert (fit.loglik, fit.params["lambda"]) == pytest.approx((yule.loglik, yule.rate))
    with pytest.raises(phylofy.PhylofyError, match="needs the whole tree"):
        phylofy.fit([5, 4, 3, 2, 1], model="weibull")
    with pytest.raises(phylofy.PhylofyError, match="cannot draw trees"):
        phylofy.diagnose("example:yule", model="weibull")


@pytest.mark.slow
def test_the_manuals_test_reaches_every_output(extended, cli, tmp_path):
    quick = ("--simulations", 19, "--seed", 1)
    comparison = cli("compare", "example:yule", *quick, "--json").tree["comparison"]
    assert comparison["age_dependence"]["model"] == "weibull"
    assert 0 < comparison["age_dependence"]["p_value"] <= 1
    assert "age-dependent speciation" in comparison["verdict"]
    quick = ("--simulations", 0)
    assert "age_dependence_aic_lead" in cli("compare", "example:yule", *quick, "--csv").rows[0]
    posterior = cli("compare", "example:posterior", "--thin", 50, *quick, "--json").json
    assert "supported_share" in posterior["summary"]["comparison"]["age_dependence"]
    assert "age_dependence" in cli("compare", "example:yule", "example:slowdown", *quick).out
    assert cli("report", "example:yule", *quick, "-o", tmp_path / "r.html").status == 0
    page = (tmp_path / "r.html").read_text()
    assert "Do young species split faster?" in page
    assert "a Weibull model" in page
