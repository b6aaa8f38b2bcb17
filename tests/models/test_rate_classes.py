"""Hidden rate classes, against diversitree, a naive solver and a naive forward simulation."""

import math

import lineage_truths
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import real, reference

import phylofy
from phylofy import PhylofyError, RateClasses
from phylofy.fitting.branch_rates import branch_rates
from phylofy.fitting.solving import Fitter
from phylofy.models.lineage_specific.model import RATE_DRIFT_TREND, RATE_JUMPS, RATE_JUMPS_TREND
from phylofy.models.sample import make_sample
from phylofy.models.sampling import Sampling
from phylofy.trees.dr_statistic import dr_statistic

FILES = {"whales": "geiger/whales.rda", "Sebastes": "clades/Sebastes.nwk"}
NEWICK = "(((A:0.4,B:0.4):0.7,C:1.1):1.9,((D:0.2,E:0.2):2.1,(F:1.5,G:1.5):0.8):0.7);"
SMALL = phylofy.load(NEWICK)


@pytest.mark.parametrize("dataset", FILES)
def test_likelihoods_are_diversitrees(dataset):
    times = phylofy.load(real(FILES[dataset]))
    for row in (row for row in reference("rate_classes.csv") if row["dataset"] == dataset):
        birth, death = ([float(x) for x in row[key].split(";")] for key in ("birth", "death"))
        model = RateClasses(birth=birth, death=death, switching=float(row["switching"]))
        fit = phylofy.fit(times, model=model, sampling=float(row["sampling"]))
        assert fit.loglik == pytest.approx(float(row["loglik"]), abs=1e-4, rel=0)


def naive(rates, rho, seen_in=None):
    """The textbook equations for E and D, with the trend as a factor on every rate.

    ``seen_in`` is a tip and the only class in which it may be.
    """
    birth, death, eta, drift, trend = rates
    count = len(birth)
    moves = (1 - drift) * np.eye(count)
    for i in range(count):
        for step in (-1, 1):
            moves[i, min(max(i + step, 0), count - 1)] += drift / 2

    def slopes(t, y):
        e, d = y.reshape(2, -1)
        de = death - (birth + death) * e + birth * (moves @ e) ** 2 + eta * (e.mean() - e)
        dd = -(birth + death) * d + 2 * birth * (moves @ e) * (moves @ d) + eta * (d.mean() - d)
        return np.append(de, dd) * math.exp(trend * t)

    def below(node):
        if node.is_leaf():
            d = np.full(count, rho)
            if seen_in and seen_in[0] == node.taxon.label:
                d *= np.arange(count) == seen_in[1]
            return 0.0, np.full(count, 1 - rho), d
        d = birth.copy()
        for child in node.child_nodes():
            start, *y = below(child)
            age = start + child.edge_length
            end = solve_ivp(slopes, (start, age), np.ravel(y), "DOP853", rtol=1e-9, atol=1e-14)
            e, own = end.y[:, -1].reshape(2, -1)
            d *= moves @ own
        return age, e, d * math.exp(trend * age)

    age, e, d = below(SMALL.topology.to_dendropy().seed_node)
    return math.log(720 * d.sum() / (birth * math.exp(trend * age) * (1 - moves @ e) ** 2).sum())


def solved(model, times, sampling=1.0):
    sample = make_sample(times.waiting_times(), "round", None, times.topology)
    return Fitter(sample)[type(model)(**vars(model) | {"sampling": Sampling(sampling)})]


@pytest.mark.parametrize(
    ("model", "moving"), [(RATE_JUMPS_TREND, "switching"), (RATE_DRIFT_TREND, "drift")]
)
def test_the_likelihood_and_a_tips_classes_are_the_naive_ones(model, moving):
    params = {"lambda": 0.6, "spread": 0.8, moving: 0.4, "turnover": 0.3, "alpha": 0.2}
    found, rates = solved(model.fixing(params), SMALL, 0.7), model.classes.rates(params)
    whole = naive(rates, 0.7)
    assert found.best.value[0] == pytest.approx(whole, abs=1e-6)
    chances = found.likelihood.class_chances(0, found.best.point[0]).chances[0, 6 + 3]
    by_hand = [math.exp(naive(rates, 0.7, ("D", own)) - whole) for own in (0, 6, 12)]
    assert chances[[0, 6, 12]] == pytest.approx(by_hand, rel=2e-3)


@pytest.mark.parametrize("options", [{}, {"sampling": 0.4}, {"stem_age": 60}])
def test_one_class_is_birth_death(options):
    ours = phylofy.fit("example:yule", model=RateClasses(["a"], "m", 0), **options)
    plain = phylofy.fit("example:yule", model="birth-death", **options)
    assert ours.loglik == pytest.approx(plain.loglik, abs=1e-4)
    assert ours.interval("a") == pytest.approx(plain.interval("lambda"), rel=5e-3)
    ages = [0, 3, 10]
    assert ours.curve(ages)["pulled"].tolist() == pytest.approx(
        plain.curve(ages)["pulled"].tolist(), rel=5e-3
    )


@pytest.mark.parametrize("ties", ["round", "drop"])
def test_one_class_of_pure_birth_is_yule_with_rounded_ages(ties):
    options = {"resolution": 0.25, "ties": ties}
    ours = phylofy.fit("example:yule", model=RateClasses(["a"], 0, 0), **options)
    plain = phylofy.fit("example:yule", model="yule", fixed={"lambda": ours.params["a"]}, **options)
    assert ours.loglik == pytest.approx(plain.loglik, abs=1e-3)


def test_tip_rates_find_a_fast_clade_whatever_the_unit_of_time():
    truth = lineage_truths.fast_clade(150, np.random.default_rng(1), fold=5)
    tree = truth.times.topology
    rates = np.array([truth.rates[tip] for tip in tree.labels])
    found, scaled = (
        branch_rates([solved(RATE_JUMPS, phylofy.load(tree, scale=scale))]).tip_speciation
        for scale in (1, 1000)
    )
    assert 1000 * np.array(scaled) == pytest.approx(np.array(found), rel=0.02)
    ours, theirs = (abs(np.log(own / rates)).mean() for own in (found.estimate, dr_statistic(tree)))
    assert ours < 0.8 * theirs


def test_simulated_trees_have_the_likelihoods_mean_score_of_zero():
    """Given the age, that holds only if the simulator and the likelihood are of one process."""
    truth = {"lambda": 1, "spread": 0.6, "drift": 0.4, "turnover": 0.4, "alpha": 0.1}
    rng, scores = np.random.default_rng(0), []
    for _ in range(150):
        tree = phylofy.simulate_tree(
            model="rate-drift-trend", params=truth, age=3, max_events=5000, rng=rng
        )
        times = phylofy.load(tree)
        sample = make_sample(times.waiting_times(), "round", None, times.topology)
        likelihood = RATE_DRIFT_TREND.likelihood(sample)
        point = likelihood.point_at(truth)[None]
        scores.append(likelihood.derivatives(np.zeros(1, int), point).gradient[0])
    assert (abs(np.mean(scores, axis=0)) < 4 * np.std(scores, axis=0) / np.sqrt(150)).all()


def test_the_command_simulates_a_tree_with_its_own_topology(cli):
    params = "lambda=1,spread=2,switching=0.05,turnover=0.2"
    words = ("simulate", "--model", "rate-jumps", "--param", params, "--tips", 100, "--seed", 1)
    drawn = cli(*words, "--count", 20, "--sampling", 0.5).out
    table = phylofy.compare_all(drawn, models="yule", simulations=0)
    assert set(table["n_tips"]) == {100}
    assert table["lineages_supported"].mean() > 0.25


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0.1, 0.2], [0.1, 0.1, 0.1]), "2 birth rates and 3 death rates"),
        (([0.1, -1],), "Give a number of 0 or more"),
        (([0, 0],), "every birth rate is zero"),
        (([0.1], 0, [1, 2]), "switch at one rate"),
    ],
)
def test_bad_classes_are_refused(arguments, message):
    with pytest.raises(PhylofyError, match=message):
        RateClasses(*arguments)


def test_what_the_classes_cannot_use_is_named():
    with pytest.raises(PhylofyError, match="ages with no topology"):
        phylofy.fit(SMALL.ages, model="rate-jumps")
    with pytest.raises(PhylofyError, match="cannot use diversified"):
        phylofy.fit(SMALL, model="rate-drift", species=20, scheme="diversified")


def test_an_interval_takes_in_the_peak_with_the_whole_tree_in_one_fast_class():
    fit = phylofy.fit("example:yule", model="rate-jumps")
    far = {"lambda": phylofy.fit_yule("example:yule").rate / 30, "spread": 1.95}
    there = phylofy.fit("example:yule", model="rate-jumps", fixed=far)
    assert fit.loglik - there.loglik < 1.92
    assert fit.interval("lambda")[0] <= far["lambda"]
    assert fit.interval("spread")[1] >= far["spread"]
