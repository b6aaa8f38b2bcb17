"""The figures, read back from their axes."""

import io
from functools import partial

import numpy as np
import pytest
from matplotlib.figure import Figure
from support import crown, rounded

import phylofy
from phylofy.models.catalogue import MODELS
from phylofy.report.figures.panels import Panel, figure_of

TIMES = crown(40, seed=3)


def drawn(plot, *arguments, **options):
    ax = Figure().add_subplot()
    assert plot(*arguments, ax=ax, **options) is ax
    return ax


def lines(ax):
    return {line.get_label(): line for line in ax.lines if line.get_label()[0] != "_"}


def words(ax):
    return " ".join([ax.get_xlabel(), ax.get_ylabel(), *(text.get_text() for text in ax.texts)])


def slowdown():
    rates = {"lambda1": 1.0, "lambda2": 0.1}
    return phylofy.simulate_tree(model="yule", shift_ages=3, params=rates, tips=60, age=7, rng=1)


def test_rates_are_the_fits_curve_with_the_present_on_the_right():
    fit = phylofy.fit(TIMES, model="birth-death", sampling=0.5)
    ax, curve = drawn(fit.plot), fit.curve()
    for line, column in zip(
        lines(ax).values(), ("speciation", "extinction", "pulled"), strict=True
    ):
        assert line.get_ydata() == pytest.approx(curve[column].to_numpy())
    assert lines(ax)["pulled rate"].get_ydata()[0] == pytest.approx(0.5 * fit.params["lambda"])
    assert ax.get_xlim()[0] == pytest.approx(TIMES.ages[0])
    assert "Only the pulled rate is identified" in ax.caption


# The rate classes are slow, and share one likelihood, so rate-jumps stands for them.
LEFT_OUT = ("exp-both", "rate-drift", "rate-jumps-trend", "rate-drift-trend")


@pytest.mark.parametrize("model", [name for name in MODELS if name not in LEFT_OUT])
def test_every_model_has_every_figure(model):
    tree, classes = (
        phylofy.simulate_tree(params={"lambda": 1}, tips=40, rng=3),
        model == "rate-jumps",
    )
    fit = phylofy.fit(tree if classes else TIMES, model=model)
    rates = drawn(phylofy.plot_rates, fit, unit="Myr")
    assert rates.get_ylabel().startswith("Mean rate") == classes
    assert ("Myr^nu" in rates.get_ylabel()) == ("nu" in fit.params)
    assert (list(lines(rates)) == ["pulled rate"]) == (model in ("skyline", "trend-free"))
    peak = max(line.get_ydata().max() for name, line in lines(rates).items() if "shift" not in name)
    assert rates.get_yscale() == "log" or peak < rates.get_ylim()[1] < 3.2 * peak
    assert len(drawn(phylofy.plot_waits, fit).lines[0].get_xdata()) == 38
    expected, observed = drawn(phylofy.plot_quantiles, fit).lines[1].get_data()
    assert np.median(observed / expected) == pytest.approx(1, abs=0.3)
    assert np.nanmax(drawn(phylofy.plot_profile, fit).lines[1].get_ydata()) == pytest.approx(
        0, abs=1e-3
    )


@pytest.mark.parametrize("name", ["lambda", "net_rate", "mu"])
@pytest.mark.parametrize("fixed", [{}, {"turnover": 0.3}, {"mu": 0.2}])
def test_a_profile_crosses_the_cut_where_the_interval_ends(name, fixed):
    fit = phylofy.fit(TIMES, model="birth-death", sampling=0.5, fixed=fixed)
    if name in fixed:
        with pytest.raises(phylofy.PhylofyError, match="no free parameter 'mu'"):
            phylofy.plot_profile(fit, parameter=name)
        return
    values, falls = drawn(phylofy.plot_profile, fit, parameter=name).lines[1].get_data()
    assert np.interp(fit.interval(name)[1], values, falls) == pytest.approx(-1.92, abs=0.03)


def test_shifts_and_mass_extinctions_are_marked():
    fit = phylofy.fit(slowdown(), model="two-rate")
    lower, upper = fit.interval("shift")
    marked = lines(drawn(phylofy.plot_rates, fit))["shift, with interval"]
    assert list(marked.get_xdata()) == [lower, fit.params["shift"], upper]
    ages, falls = drawn(phylofy.plot_profile, fit, parameter="shift").lines[0].get_data()
    assert ages[falls.argmax()] == pytest.approx(fit.params["shift"])
    given = phylofy.fit(slowdown(), model="yule", shift_ages=3, mass_extinction=5)
    marks = lines(drawn(phylofy.plot_rates, given))
    assert [marks[name].get_xdata()[0] for name in ("given shift", "mass extinction")] == [3, 5]


def test_a_long_covariate_keeps_its_extremes_for_a_tree_and_a_posterior():
    ages = np.linspace(0, 20, 5001)
    values = np.where(np.arange(5001) == 333, 9, np.sin(ages))
    warm = phylofy.BirthDeath("a * exp(temp / 9)", 0, {"a": 1}, covariates={"temp": (ages, values)})
    older = phylofy.BranchingTimes(TIMES.ages * 1.1)
    table = phylofy.fit_all([TIMES, older], model=warm, curves=True)
    for source in (phylofy.fit(TIMES, model=warm), table):
        ax = drawn(phylofy.plot_rates, source)
        (strip,) = (other for other in ax.figure.axes if other is not ax)
        x, y = strip.lines[0].get_data()
        assert (strip.get_ylabel(), x[y.argmax()], y.max()) == ("temp", ages[333], 9)
        assert strip.get_xlim() == ax.get_xlim()
    figure, _ = figure_of([Panel(partial(phylofy.plot_rates, table))])
    figure.draw_without_rendering()
    assert figure.axes[1].xaxis.label.get_window_extent().y0 >= 0, "the ages are not cut off"


def test_a_posteriors_rates_are_pooled_or_the_remedy_is_named():
    options = {"thin": 20, "model": "yule"}
    table = phylofy.fit_all("example:posterior", curves=True, **options)
    (line,) = lines(drawn(phylofy.plot_rates, table)).values()
    assert line.get_ydata() == pytest.approx(table["lambda"].median())
    assert drawn(phylofy.plot_posterior, table, unit="Myr").get_ylabel() == "lambda (per Myr)"
    with pytest.raises(phylofy.PhylofyError, match="curves=True"):
        phylofy.plot_rates(phylofy.fit_all("example:posterior", **options))
    with pytest.raises(phylofy.PhylofyError, match="plot_posterior"):
        phylofy.plot_forest(table)


def test_a_fit_with_no_rates_through_time_draws_its_waits():
    waits = phylofy.fit(phylofy.WaitingTimes(np.arange(1, 20) ** -1.0), model="yule")
    for fit in (waits, phylofy.fit(TIMES)):
        assert "waits" in lines(drawn(fit.plot))
    with pytest.raises(phylofy.PhylofyError, match="plot_waits"):
        phylofy.plot_rates(waits)


@pytest.mark.parametrize("stem_age", [None, 6])
def test_a_historys_lineage_band_follows_the_yule_formula(stem_age):
    fit = phylofy.fit(TIMES, model="yule", stem_age=stem_age)
    ages, lineages = lines(drawn(phylofy.plot_ltt, fit))["simulated"].get_data()
    # Given the tree's age, the other splits' ages are exponential and cut off at that age.
    rate, start = fit.params["lambda"], stem_age or TIMES.ages[0]
    count, rank = len(ages) - 1, np.arange(len(ages) - 1, 0, -1)
    share = (rank - 1 / 3) / (count + 1 / 3)
    assert (ages[0], lineages[0]) == pytest.approx((start, 1 if stem_age else 2))
    assert ages[1:] == pytest.approx(-np.log1p(share * np.expm1(-rate * start)) / rate, rel=0.15)


def test_a_familys_figures_draw_the_data():
    times = rounded(crown(60, 0.8))
    fit = phylofy.fit(times)
    ltt = drawn(phylofy.plot_ltt, fit, unit="Myr")
    assert ltt.lines[0].get_xdata()[:-1] == pytest.approx(times.ages)
    assert ltt.lines[0].get_ydata()[[0, -1]].tolist() == [2, 60]
    assert len(drawn(phylofy.plot_waits, fit).lines[-1].get_xdata()) == fit.n_ties
    nu, fall = drawn(phylofy.plot_profile, fit).lines[1].get_data()
    assert np.interp(fit.interval("nu")[0], nu, fall) == pytest.approx(-1.92, abs=0.02)
    table = phylofy.fit_all("example:posterior", thin=10)
    assert drawn(phylofy.plot_posterior, table).lines[0].get_ydata().tolist() == sorted(table["nu"])
    assert len(drawn(phylofy.plot_posterior, table[["nu"]]).lines[0].get_ydata()) == 10
    paths = drawn(phylofy.plot_paths, nu=0.7, params={"lambda": 1}, events=20, count=3)
    assert len(paths.lines) == 6


def test_weights_mark_the_models_that_ignore_the_sampling():
    ax = drawn(phylofy.compare(TIMES, sampling=0.5, simulations=0).plot)
    assert sum(bar.get_width() for bar in ax.patches) == pytest.approx(1)
    assert {"yule", "fractional-power *"} <= {label.get_text() for label in ax.get_yticklabels()}


def rows_of(ax):
    names = [label.get_text() for label in ax.get_yticklabels()]
    dots = [line.get_xydata() for line in ax.lines if line.get_marker() in "os"]
    return names, {names[int(y)]: x for x, y in np.concatenate(dots) if not np.isnan(x)}


def test_a_forest_has_a_row_for_every_clade_and_keeps_names_as_text():
    clades = {"slow": phylofy.BranchingTimes(TIMES.ages * 3), "$\\bad{$": TIMES, "cut": "((A:1,"}
    table = phylofy.fit_all(clades, model="yule")
    ax = drawn(phylofy.plot_forest, table)
    names, estimates = rows_of(ax)
    assert names == ["$\\bad{$", "slow", "cut"]
    assert estimates == pytest.approx(dict(zip(list(clades)[:2], table["lambda"], strict=False)))
    assert "could not be used" in words(ax)
    ax.figure.savefig(svg := io.StringIO(), format="svg")
    assert f">{names[0]}</text>" in svg.getvalue()
    assert rows_of(drawn(phylofy.plot_forest, table[:1]))[0] == ["slow"]
    with pytest.raises(phylofy.PhylofyError, match="lambda"):
        phylofy.plot_forest(table, parameter="lamda")


def test_a_forest_of_comparisons_shows_the_shared_nu_and_keeps_units_apart():
    clades = {"steady": TIMES, "bursty": crown(80, 0.5, seed=1)}
    table = phylofy.compare_all(clades | {"cut": "((A:1,"}, simulations=0, rng=1)
    ax, shared = drawn(phylofy.plot_forest, table), table.attrs["summary"]["shared_nu"]
    assert rows_of(ax)[1] == pytest.approx(dict(zip(clades, table["trend_free_nu"], strict=False)))
    (line,) = (line for name, line in lines(ax).items() if name.startswith("shared"))
    assert line.get_xdata()[0] == shared["estimate"]
    assert list(rows_of(drawn(phylofy.plot_forest, table, parameter="present_rate"))[1]) == [
        "steady"
    ]
    gamma = rows_of(drawn(phylofy.plot_forest, table, parameter="gamma"))[1]
    assert gamma == pytest.approx(dict(zip(clades, table["gamma"], strict=False)))
    start = rows_of(drawn(phylofy.plot_forest, table, parameter="speciation_rate"))[1]
    assert start == {"steady": table["speciation_rate"][0]}
    for name in ("rate", "net_rate"):
        ax = drawn(phylofy.plot_forest, table, parameter=name)
        assert rows_of(ax)[1] == {"steady": table[name][0]}
        assert "bursty: another unit" in words(ax)
        assert (ax.get_xlim()[0] < 0) or name == "rate"


def test_a_table_stored_before_the_verdicts_rates_still_has_its_forests():
    table = phylofy.compare_all({"a": TIMES, "b": crown(30)}, models=["yule"], simulations=0)
    old = table.drop(columns=table.filter(regex="^(net_)?rate(_lower|_upper)?$").columns)
    for clade, rate in zip(old.attrs["summary"]["clades"], (1.5, 2.5), strict=True):
        del clade["net_rate"], clade["start_rate"]
        clade["rate"] = {"estimate": rate, "lower": 1, "upper": 3}
    for name in ("speciation_rate", "present_rate"):
        assert rows_of(drawn(phylofy.plot_forest, old, parameter=name))[1] == {"a": 1.5, "b": 2.5}
    with pytest.raises(phylofy.PhylofyError, match="Run compare_all again"):
        phylofy.plot_forest(old, parameter="rate")
