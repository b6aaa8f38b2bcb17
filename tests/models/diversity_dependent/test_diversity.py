"""Diversity dependence against DDD, dense matrices, birth-death and a naive simulator."""

import re
import shlex
from functools import partial

import naive_diversity
import numpy as np
import pytest
import truths
from diversity_study import GROWING, by_diversity, by_time, logistic, one_shift, straight
from scipy import stats
from support import RARE, SEED, crown, real, reference, rounded

import phylofy
from phylofy import DiversityDependent, compare, fit
from phylofy.fitting.transforms import solved_of

FILES = {"whales": "geiger/whales.rda", "plethodon": "laser/plethodon.rda"}
LOGISTIC = "max(0, a - (a - m) * N / K)"
CONSTANT = DiversityDependent("a + 0 * N", "m")
TREE = crown(30, rates="power", x=0.5)


@pytest.mark.parametrize(
    "row", reference("diversity_dependence.csv"), ids=lambda row: row["loglik"]
)
def test_the_likelihood_is_ddds(row, cli):
    source = real(FILES[row["dataset"]])
    (found,) = cli("fit", source, *shlex.split(row["flags"]), "--json").tree["fits"]
    assert found["loglik"] == pytest.approx(float(row["loglik"]), abs=1e-6)


@pytest.mark.parametrize(("name", "loglik"), [("whales", 22.7552), ("plethodon", -43.7711)])
def test_the_maximum_is_ddds(name, loglik):
    found = fit(real(FILES[name]), model="logistic-extinction")
    assert found.loglik == pytest.approx(loglik, abs=1e-4)


@pytest.mark.parametrize(
    ("birth", "death", "share"),
    [
        (lambda n: np.maximum(3 - n / 15, 0), lambda n: 0.3 + 0 * n, 1),
        (lambda n: np.maximum(60 - n, 0), lambda n: 8 + 0 * n, 0.6),  # stiff
        (lambda n: 2 + 0 * n, lambda n: n / 20, 0.5),
        (lambda n: 3 / np.sqrt(n), lambda n: 2 + 0 * n, 0.9),  # seldom survives
    ],
)
def test_the_likelihood_is_that_of_dense_matrices(birth, death, share):
    ours = fit(TREE, model=DiversityDependent(birth, death), sampling=share).loglik
    assert ours == pytest.approx(
        naive_diversity.loglik(TREE.ages, birth, death, share, 130), abs=1e-6
    )


@pytest.mark.parametrize(
    ("times", "options"),
    [
        (crown(40), {}),
        (crown(40), {"sampling": 0.05}),
        (crown(40), {"stem_age": 20}),
        (crown(1500), {"sampling": 0.5}),
        (rounded(crown(60)), {"sampling": 0.7}),
        (rounded(crown(60)), {"ties": "drop"}),
    ],
)
@pytest.mark.parametrize(("birth", "death"), [(1.5, 0.5), (4, 3.5), (3, 0.1)])
@pytest.mark.slow
def test_with_constant_rates_it_is_birth_death(times, options, birth, death):
    """The last rates would grow a clade far beyond the species that are followed one by one."""
    ours = fit(times, model=CONSTANT, fixed={"a": birth, "m": death}, **options)
    known = fit(times, model="birth-death", fixed={"lambda": birth, "mu": death}, **options)
    assert ours.loglik == pytest.approx(known.loglik, abs=1e-5)


def test_with_constant_rates_its_intervals_and_curves_are_birth_deaths():
    times = truths.history(60, 1, 0.6, np.random.default_rng(3), 0.5)  # with mu off its boundary
    model = DiversityDependent(lambda N, a: a + 0 * N, "m", {"a": 1, "m": 0.1})
    ours, known = (fit(times, model=own, sampling=0.5) for own in (model, "birth-death"))
    assert ours.interval("a") == pytest.approx(known.interval("lambda"), rel=1e-3)
    ages = np.linspace(0, times.ages[0], 7)
    np.testing.assert_allclose(ours.curve(ages)["pulled"], known.curve(ages)["pulled"], rtol=1e-3)


@pytest.mark.parametrize("name", ["logistic", "power"])
def test_a_family_is_the_limit_of_its_sampled_and_its_dying_form(name):
    family = fit(TREE, model=name)
    for other in (
        fit(TREE, model=name, sampling=1 - 1e-9),
        fit(TREE, model=f"{name}-extinction", fixed={"mu": 0}),
    ):
        assert other.loglik == pytest.approx(family.loglik, abs=1e-5)
        assert other.interval("lambda") == pytest.approx(family.interval("lambda"), rel=2e-3)


def test_the_species_alive_today_are_those_that_the_sampling_implies():
    """With pure birth, each tip hides twice a geometric number, by the age at which it began."""
    solved = solved_of(fit(TREE, model=CONSTANT, fixed={"a": 1, "m": 0}, sampling=0.4))
    curve = solved.likelihood.species(solved.best.point[0])
    hidden = 0.6 * (1 - np.exp(-TREE.ages))
    odds = hidden / (1 - hidden)
    assert (curve.mean[0], curve.mean[-1]) == pytest.approx((30 + 2 * (odds.sum() + odds[0]), 2))
    lines = phylofy.plot_diversity(
        fit(TREE, model="logistic-extinction", fixed=GROWING)
    ).get_lines()
    assert {"equilibrium, 100", "ceiling, 115 (above)"} <= {line.get_label() for line in lines}


def summaries(ages):
    return len(ages), np.median(ages), ages[1]


@pytest.mark.parametrize("share", [1, 0.5])
@pytest.mark.slow
def test_simulated_trees_are_like_a_naive_simulators(share):
    params, rng = {"lambda": 1, "mu": 0.3, "K": 15}, np.random.default_rng(SEED)
    birth, options = partial(logistic, params), {"model": "logistic-extinction", "sampling": share}
    naive = [truths.crowded_tree(birth, 0.3, 6, rng, share).ages for _ in range(500)]
    waits = [
        phylofy.simulate(params=params, age=6, rng=rng, max_events=99, **options) for _ in naive
    ]
    ours = [np.cumsum(np.append(own.durations, own.censored)[::-1])[::-1] for own in waits]
    pairs = (np.transpose([summaries(a) for a in trees if len(a) > 1]) for trees in (ours, naive))
    for one, other in zip(*pairs, strict=True):
        assert stats.ks_2samp(one, other, method="asymp").pvalue > RARE


def test_drawn_trees_with_constant_rates_are_birth_deaths():
    rng = np.random.default_rng(SEED)
    found = solved_of(fit(TREE, model=CONSTANT, fixed={"a": 0.8, "m": 0.4}, sampling=0.5))
    waits = found.likelihood.draw(found.best.point[0], 200, rng, True)
    ages = np.cumsum(waits[:, ::-1], axis=1)
    np.testing.assert_allclose(ages[:, -1], TREE.ages[0])
    known = [truths.history(30, 0.8, 0.4, rng, 0.5, age=TREE.ages[0]).ages[1:] for _ in range(200)]
    assert stats.ks_2samp(ages[:, :-1].ravel(), np.ravel(known)).pvalue > RARE


def test_it_has_the_bootstrap_diagnostics_sets_and_studies():
    options = {"model": "logistic-extinction", "fixed": {"mu": 0.05}}
    found = fit(TREE, bootstrap=10, rng=SEED, **options)
    assert np.ptp(found.bootstrap_interval("lambda")) > 0
    table = phylofy.fit_all({"a": TREE, "b": crown(25, seed=1)}, **options)
    assert table["lambda"][0] == pytest.approx(found.params["lambda"], rel=1e-4)
    wrong = fit(crown(80, 0.5), **options)
    assert phylofy.diagnose(wrong, simulations=39, rng=SEED).rejected
    study = phylofy.study(
        model="power-extinction",
        params={"lambda": 2, "mu": 0.1, "x": 0.4},
        tips=20,
        replicates=3,
        rng=SEED,
    )
    assert study.table().set_index("parameter")["truth"].to_dict() == {
        "lambda": 2,
        "mu": 0.1,
        "x": 0.4,
    }


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "--birth a*(1-N/K) --start a=1,K=50.5",
            r"negative \(-0.009901\) at N = 51 with a = 1, K = 50.5",
        ),
        (
            "--birth a --death m-N/1e4 --start a=1,m=0.5",
            r"extinction rate is negative .* N = 5\d\d\d",
        ),
        ("--birth max(0,a*(1-N/K)) --fix a=1,K=20", "stops at N = 20 .* below the tree's 30 tips"),
        ("--model logistic-extinction --fix lambda=1,mu=0.1,K=20", "below the tree's 30 tips"),
        ("--birth a*exp(t)/N --start a=1", "both N, the number of species, and t"),
        ("--birth a/N --death m*t --start a=1,m=1", "both N, the number of species, and t"),
        ("--birth a/N^b --start a=1", "b is an unknown name"),
        ("--model power-extinction --species 3001", "3,001 species.* at most 3,000"),
        ("--model logistic --species 60 --scheme diversified", "cannot use diversified"),
    ],
)
def test_bad_rates_get_a_clear_error(flags, message, cli, tmp_path):
    np.savetxt(path := tmp_path / "ages.txt", TREE.ages)
    result = cli("fit", path, *flags.split())
    assert result.status == 2
    assert re.search(message, " ".join(result.err.split()))


@pytest.mark.parametrize("flags", ["--start N=1", "--fix N=0.2"])
def test_a_parameter_may_still_be_called_n(flags, cli):
    result = cli("fit", "example:yule", "--birth", "N", *flags.split(), "--json")
    assert list(result.tree["fits"][0]["params"]) == ["N"]


def test_only_rows_that_use_the_sampling_share_the_weights():
    result = compare(phylofy.load("example:slowdown").ages, species=200, simulations=0)
    weights = {row.name: row.weight for row in result.models}
    assert sum(row.weight for row in result.models if row.uses_sampling) == pytest.approx(1)
    assert [name for name, weight in weights.items() if weight is None] == [
        row.name for row in result.models[-3:]
    ]
    assert min(weights[name] for name in ("logistic", "power", "logistic-extinction")) > 0
    assert not result.warnings


def test_compare_leaves_it_out_of_a_large_clade_and_says_so():
    result = compare(TREE, species=5000, simulations=0)
    assert not {"power", "logistic"} & {row.name for row in result.models}
    assert any("left out: the clade has 5,000 species" in note for note in result.warnings)


@pytest.mark.slow
def test_a_slowdown_is_put_down_to_its_cause_or_to_neither():
    """Seeds that give one clear tree of each kind. scripts/diversity_study.py has the rates."""
    crowded = by_diversity(logistic, GROWING | {"K": 300}, 30, 1, np.random.default_rng(2))
    shifted, gradual = (
        by_time(300, rate, 0, 1, np.random.default_rng(1)) for rate in (one_shift, straight)
    )
    results = [compare(times, simulations=0) for times in (crowded, shifted, gradual, crown(150))]
    assert [own.rate_change.follows for own in results] == ["diversity", "time", None, None]
    assert results[0].chosen == "logistic-extinction"
    assert results[2].rate_change.diversity_lead > 6  # which a free trend matches
    assert "logistic-extinction" not in {row.name for row in results[3].models}


def test_r_functions_are_rates_too(r):
    from rpy2 import robjects

    birth = robjects.r("function(N, a, m, K) max(0, a - (a - m) * N / K)")
    values = {"a": 2, "m": 0.2, "K": 40}
    ours, formula = (
        fit(TREE, model=DiversityDependent(own, "m"), fixed=values) for own in (birth, LOGISTIC)
    )
    assert ours.loglik == pytest.approx(formula.loglik)
