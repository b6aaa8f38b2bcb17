"""`study` against a naive loop, and what it does with failures, other models and trees."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.stats import median_abs_deviation
from support import SEED

import phylofy
from phylofy.hypotheses.catalogue import TESTS
from phylofy.studies.measures import interval_measures, point_measures
from phylofy.studies.replicates import replicate_rng

YULE = {"model": "yule", "params": {"lambda": 1}}
EXTINCTION = {"model": "birth-death", "params": {"lambda": 1, "mu": 0.5}}


def truths(**design):
    rows = phylofy.study(**design, tips=30, replicates=2, rng=SEED).rows
    return {row["parameter"]: row["truth"] for row in rows}


@pytest.mark.parametrize(
    ("model", "drawn", "size"),
    [
        ({}, {"nu": 0.9, "params": {"lambda": 0.3}}, {"tips": 12}),
        ({"rates": "linear-death"}, {"params": {"mu": 2}, "n0": 30}, {"events": 20}),
        ({"model": "birth-death", "sampling": 0.5}, {"params": EXTINCTION["params"]}, {"tips": 30}),
    ],
)
def test_it_agrees_with_a_naive_loop(model, drawn, size):
    found = phylofy.study(**model, **drawn, **size, replicates=12, level=0.8, rng=SEED)
    rngs = [replicate_rng(SEED, *size.values(), k) for k in range(12)]
    data = [phylofy.simulate(**model, **drawn, **size, rng=rng) for rng in rngs]
    fits = {
        method: [phylofy.fit(waits, **model, method=method, level=0.8) for waits in data]
        for method in {row["method"] for row in found.rows}
    }
    known = {"nu": drawn.get("nu", 1), "net_rate": 0.5, "turnover": 0.5} | drawn["params"]
    assert len(found.rows) == (4 if "model" in model else 6)
    for row in found.rows:
        name, own = row["parameter"], fits[row["method"]]
        values, truth = np.array([fit.params[name] for fit in own]), known[name]
        ends = [fit.interval(name) for fit in own if fit.interval(name)]
        hits = sum(lower <= truth <= upper for lower, upper in ends)
        expected = {
            "truth": truth,
            "mean": values.mean(),
            "median": np.median(values),
            "bias": values.mean() - truth,
            "mad": median_abs_deviation(values, scale="normal"),
            "rmse": np.sqrt(np.mean((values - truth) ** 2)),
            "coverage": hits / len(ends),
            "coverage_of_all": hits / 12,
            "width": np.mean([upper - lower for lower, upper in ends]),
            "no_interval": 12 - len(ends),
            "failed": 0,
        }
        assert {key: row[key] for key in expected} == pytest.approx(expected, rel=2e-3, abs=1e-6)


def test_monte_carlo_errors_are_the_spread_of_repeated_studies():
    studies = np.random.default_rng(SEED).gamma(8, size=(400, 300))
    found = [
        point_measures(x, 7.0) | interval_measures(np.column_stack([x / 2, 1.5 * x]), 7.0, 300)
        for x in studies
    ]
    for name in ("mean", "median", "bias", "mad", "rmse", "coverage", "width"):
        stated = np.mean([row[f"{name}_se"] for row in found])
        assert stated == pytest.approx(np.std([row[name] for row in found]), rel=0.2)


def test_nothing_infinite_is_trimmed():
    found = point_measures(np.array([1, 2, 3, 4, np.inf]), 2.0)
    assert (found["mean"], found["rmse"], found["median"]) == (np.inf, np.inf, 3)
    found = interval_measures(np.array([[1, np.inf], [0, 1], [1, 3]]), 2.0, 4)
    assert (found["width"], found["median_width"]) == (np.inf, 2)
    assert (found["coverage"], found["coverage_of_all"]) == (2 / 3, 0.5)


def test_results_depend_on_neither_the_workers_nor_the_other_sizes():
    design, steps = {**YULE, "replicates": 5, "rng": SEED}, []
    alone = phylofy.study(**design, tips=20)
    with ThreadPoolExecutor(2) as pool:
        shared = phylofy.study(**design, tips=[20, 10], executor=pool, progress=steps.append)
    assert shared.rows[1:] == alone.rows
    assert sum(steps) == 10


def test_another_model_has_a_truth_only_where_it_holds_the_drawn_one():
    assert truths(**YULE, fit="birth-death") == {"lambda": 1, "mu": 0, "net_rate": 1, "turnover": 0}
    assert truths(**YULE, fit="logistic") == {"lambda": 1, "K": np.inf}
    assert truths(**YULE, fit="exp-death") == {"lambda": 1, "mu": 0, "beta": None}
    assert truths(**EXTINCTION, fit="exp-birth") == {"lambda": 1, "alpha": 0, "mu": 0.5}
    assert truths(**EXTINCTION, fit="yule") == {"lambda": None}
    assert truths(**YULE, sampling=0.5, fit="fractional-yule") == {"nu": 1, "lambda": None}
    assert truths(nu=0.6, params={"lambda": 1}, fit="yule") == {"lambda": None}
    doubled = phylofy.Case1(np.log, lambda j: np.log(2 * j), parameter="lambda")
    assert truths(**YULE, fit=doubled) == {"nu": 1, "lambda": None}


def test_a_tree_gives_the_truth_the_size_the_sampling_and_the_rounding():
    ages = phylofy.load("example:yule").ages
    tree, model = phylofy.BranchingTimes(np.round(ages * 4) / 4), {"model": "yule", "species": 240}
    fit, found = phylofy.fit(tree, **model), phylofy.study(tree, **model, replicates=30, rng=SEED)
    (row,) = found.rows
    assert (row["tips"], found.sampling, found.resolution) == (120, 0.5, 0.25)
    assert row["truth"] == pytest.approx(fit.params["lambda"])
    assert abs(row["bias"]) < 4 * row["bias_se"]
    # Ties are what rounding leaves, and they push a regression's nu far above the truth.
    regressed = phylofy.study(tree, nu=1, method="residual", replicates=5, rng=SEED)
    assert regressed.rows[0]["median"] > 1.15


def test_every_failure_is_counted_with_its_cause():
    with pytest.warns(phylofy.PhylofyWarning, match="replicates failed"):
        found = phylofy.study(
            params={"lambda": 1}, age=1.5, max_events=12, method="ls", replicates=60, rng=SEED
        )
    counts = found.table("failures").groupby("stage")["count"].sum()
    each = found.table("replicates")
    assert found.rows[0]["failed"] == counts["draw"] + counts["fit"] == each["error"].count()
    assert found.rows[0]["no_interval"] == counts["interval"]
    assert each["replicate"].nunique() == 60
    assert all(cause in " ".join(repr(found).split()) for cause in ("explodes", "too few waits"))
    json.dumps(found.to_dict(), allow_nan=False)


def test_power_counts_the_answers_of_compare():
    design = {"nu": 0.4, "params": {"lambda": 1}, "events": 30}
    found = phylofy.study(**design, power=True, simulations=0, replicates=3, rng=SEED)
    power = {row["claim"]: row for row in found.power}
    assert list(power) == [test.claim_key for test in TESTS]
    data = (phylofy.simulate(**design, rng=replicate_rng(SEED, 30, k)) for k in range(3))
    bursts = [phylofy.compare(waits, simulations=0).fractional_supported for waits in data]
    assert power["bursts"]["power"] == np.mean(bursts) > 0
    assert (power["lineages"]["power"], power["lineages"]["untested"]) == (None, 3)
    assert found.plot(show="power").has_data()


def test_the_command_gives_the_functions_rows_in_every_format(cli, tmp_path):
    flags = "study --case 1 --m log(theta) --q log(j) --param theta=0.5 --nu 0.3 --events 8,30"
    words = [*flags.split(), "--replicates", 20, "--seed", SEED]
    family = phylofy.Case1(np.log, np.log)
    found = phylofy.study(
        family, nu=0.3, params={"theta": 0.5}, events=[8, 30], replicates=20, rng=SEED
    )
    medians = pytest.approx([row["median"] for row in found.rows], rel=1e-5)
    assert [float(row["median"]) for row in cli(*words, "--csv").rows] == medians
    assert [row["median"] for row in cli(*words, "--json").json["study"]["rows"]] == medians
    text = cli(*words, "--plot", tmp_path / "study.svg").out
    assert max(map(len, text.splitlines())) <= 100
    assert "Coverage of theta" in (tmp_path / "study.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--param lambda=1", "needs a size"),
        ("--tips 10", "needs lambda"),
        ("--param lambda=1 --tips 10,x", "Give sizes"),
        ("--param lambda=1 --tips 10 --events 10", "not both"),
        ("--param lambda=1 --tips 10 --fit yuel", "Did you mean 'yule'"),
        ("--param lambda=1 --tips 10 --fix zz=1", "no parameter 'zz'"),
        ("--param lambda=1 --tips 10 --drop a", "need one"),
        ("--param lambda=1 --tips 10 --simulations 19", "go with --power"),
        ("example:yule --model logistic", "K at infinity"),
    ],
)
def test_bad_input_is_refused(cli, flags, message):
    result = cli("study", *flags.split(), "--replicates", 2)
    assert (result.status, message in result.err) == (2, True)
