"""Every output follows from what models and tests declare, and never from a name."""

import html
from dataclasses import dataclass

import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure
from support import crown

import phylofy
from phylofy.crosschecking import crosscheck
from phylofy.display import Fields
from phylofy.hypotheses.catalogue import TESTS
from phylofy.hypotheses.contract import Evidence, HypothesisTest, Outcome, Statement
from phylofy.models import catalogue
from phylofy.models.axes import Role, log_axis
from phylofy.models.contract import Likelihood, Model, Needs

TIMES = crown(30, seed=3)
POSTERIOR = [TIMES, phylofy.BranchingTimes(TIMES.ages * 1.1)]
CLADES = {"one": TIMES, "two": crown(20, seed=4)}


@dataclass(frozen=True, kw_only=True)
class Minimal(Model):
    """The Yule likelihood, with no capability."""

    parameter: str = "speed"
    role: Role = Role.SPECIATION

    def bind(self, sample):
        assert self.needs is not Needs.TREE or sample.trees
        return Values(model=self, sample=sample, axes=(log_axis(self.parameter, self.role),))


class Values(Likelihood):
    def values(self, rows, points):
        sample, x = self.sample, points[:, 0]
        orders = np.log(sample.j[: sample.complete]).sum()
        return orders + sample.complete * x - np.exp(x) * (sample.waits[rows] @ sample.j)


def labels(plot, source, **options):
    ax = plot(source, Figure().add_subplot(), unit="Myr", **options)
    return [ax.get_xlabel(), ax.get_ylabel(), *(line.get_label() for line in ax.lines)]


def figures_labels(name, role):
    model = Minimal(name="fractional-" + name, parameter=name, role=role)
    drawn = [
        *labels(phylofy.plot_profile, phylofy.fit(TIMES, model=model)),
        *labels(phylofy.plot_posterior, phylofy.fit_all(POSTERIOR, model=model)),
        *labels(phylofy.plot_forest, phylofy.fit_all(CLADES, model=model)),
    ]
    return [text.replace(name, "NAME") for text in drawn]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("role", "label"),
    [(Role.SPECIATION, "NAME (per Myr)"), (Role.COUNT, "NAME (lineages)"), (Role.OTHER, "NAME")],
)
def test_a_parameters_unit_follows_from_its_role(role, label):
    usual = figures_labels("speed", role)
    assert usual.count(label) == 3
    for name in ("nu", "shift1", "K", "alpha", "chosen"):
        assert figures_labels(name, role) == usual


def test_a_users_slope_is_never_an_age():
    own = phylofy.BirthDeath("a * exp(my_shift * t)", 0, {"a": 1, "my_shift": 0})
    table = phylofy.fit_all(POSTERIOR, model=own)
    assert labels(phylofy.plot_posterior, table, parameter="my_shift")[1] == "my_shift"


def test_a_table_without_declarations_still_plots():
    table = phylofy.fit_all(POSTERIOR)
    bare = pandas.DataFrame(table.to_dict())
    assert labels(phylofy.plot_posterior, table, parameter="lambda")[1] == "lambda (per Myr^nu)"
    assert labels(phylofy.plot_posterior, bare, parameter="lambda")[1] == "lambda"
    assert "classical" in labels(phylofy.plot_posterior, bare)


def test_a_models_column_takes_no_other_columns_place():
    model = Minimal(name="gamma", parameter="p")
    row = phylofy.compare_all([TIMES], models=[model, "yule"], simulations=0, rng=1).iloc[0]
    assert row["model_gamma_p"] == pytest.approx(row["yule_lambda"], rel=1e-4)
    assert row["gamma_p"] == pytest.approx(phylofy.compare(TIMES, simulations=0).gamma_p)


@pytest.fixture(params=["tree", "posterior", "clades"])
def source(request, file):
    sizes = {"tree": [20], "posterior": [20, 20], "clades": [20, 15]}[request.param]
    trees = (
        phylofy.simulate_tree(tips=n, params={"lambda": 1}, rng=k) for k, n in enumerate(sizes)
    )
    return file("\n".join(tree.to_newick() for tree in trees), f"{request.param}.nwk")


@pytest.fixture
def report(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(crosscheck, "crosscheck_if_possible", lambda *_: "Not of concern here.")

    def run(*words):
        done = cli("report", *words, "--simulations", 0, "-o", tmp_path / "report.html")
        assert done.status == 0, done.err
        return html.unescape((tmp_path / "report.html").read_text(encoding="utf-8"))

    return run


@pytest.mark.slow
def test_a_model_of_the_whole_tree_with_no_capability(cli, report, source, tmp_path, monkeypatch):
    model = Minimal(name="minimal", needs=Needs.TREE)
    monkeypatch.setattr(catalogue, "MODELS", {**catalogue.MODELS, "minimal": model})
    fit, plot = ("fit", source, "--model", "minimal"), ("--plot", tmp_path / "f.svg")
    yule = cli("fit", source, "--model", "yule", "--csv").rows
    assert [float(row["speed"]) for row in cli(*fit, "--csv").rows] == pytest.approx(
        [float(row["lambda"]) for row in yule], rel=1e-4
    )
    assert cli(*fit, "--json").tree["fits"][0]["curve"] is None
    text = cli(*fit, *plot)
    assert (text.status, "speed" in text.out) == (0, True)
    compared = cli("compare", source, "--models", "minimal,yule", "--simulations", 0, *plot)
    assert compared.status == 0
    page = report(source, "--model", "minimal", "--models", "minimal,yule")
    assert "The model gives no rates through time, only speed" in page
    assert "gives no distribution for each wait" in page
    assert "used the topology" in page


def test_figures_say_what_a_model_lacks():
    fit = phylofy.fit(TIMES, model=Minimal(name="minimal"))
    for plot, words in ((phylofy.plot_waits, "No fitted line"), (phylofy.plot_ltt, "No band")):
        assert words in plot(fit, Figure().add_subplot()).caption
    for plot, words in ((phylofy.plot_rates, "rates"), (phylofy.plot_quantiles, "distribution")):
        with pytest.raises(phylofy.PhylofyError, match=f"minimal model gives no {words}"):
            plot(fit)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Size(Fields):
    p_value: float


class IsLarge(HypothesisTest):
    key, question, claim, bootstraps = "size", "Is it large?", "a large size", 0

    def run(self, inquiry):
        return Size(p_value=0.002)

    def outcome(self, answer):
        return Outcome(True, True, answer.p_value, (Evidence(None, None, answer.p_value),))

    def statement(self, answer, found):
        return Statement("It has a large size.")

    def methods(self, answers, simulations):
        yield "We counted the tips."


@pytest.fixture
def one_more_test():
    TESTS.append(IsLarge())
    yield
    TESTS.pop()


@pytest.mark.slow
@pytest.mark.usefixtures("one_more_test")
def test_a_new_test_shows_everywhere(cli, report, source):
    words = ("compare", source, "--models", "yule", "--simulations", 0)
    text, found = " ".join(cli(*words).out.split()), cli(*words, "--json")
    assert found.tree["comparison"]["size"] == {"p_value": 0.002}
    assert cli(*words, "--csv").rows[0]["size_p_value"] == "0.002"
    if source.stem == "tree":
        assert "Is it large? yes" in text
    elif source.stem == "posterior":
        assert "The trees support a large size" in text
        assert found.json["summary"]["comparison"]["size"]["supported_share"] == 1
    else:
        assert "balance size" in text
        assert "a large size 2 2 2" in text
    page = report(source, "--models", "yule")
    assert "Is it large?" in page
    assert "We counted the tips." in page
