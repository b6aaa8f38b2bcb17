"""The comparison's verdict, in sentences that could go into a paper."""

import math
from collections.abc import Collection
from dataclasses import dataclass

from phylofy.fitting.curves import Band
from phylofy.fitting.intervals import region
from phylofy.fitting.maximum import Solved
from phylofy.fitting.result import Fit, curve_of, has_curve
from phylofy.fitting.transforms import solved_of
from phylofy.hypotheses.bursts import BurstTest
from phylofy.hypotheses.inquiry import Inquiry
from phylofy.hypotheses.questions import Balance, Extinction, RateChange
from phylofy.models.catalogue import MODELS, TWO_RATE_MODELS
from phylofy.models.contract import Model
from phylofy.models.time_dependent.model import TimeDependentModel

# A shift within this share of the tree's age is very near the present.
_RECENT = 0.1
# A tree whose interval for nu reaches below this cannot rule out even plain bursts.
_PLAIN_BURSTS = 0.85
MISSING_SPECIES = "Missing species give the same slowdown, and no sampling fraction was given."
DELIMITATION = "A shift so near the present may reflect how species are delimited."


@dataclass(frozen=True)
class Findings:
    """``fit`` is the chosen model's, and ``dying`` the one with extinction that was tested.

    ``rival`` describes the change in another way, and fits about as well.
    """

    fit: Fit
    change: RateChange
    rival: Model | None
    extinction: Extinction
    dying: Solved | None
    bursts: BurstTest
    balance: Balance | None
    inquiry: Inquiry
    unit: str | None

    def named(self, name: str | None) -> str:
        """A model's name, marked if it ignores the sampling that was given."""
        rows = (model for model in self.inquiry.rows if model.name == name)
        ignores = any(model.sampling is None for model in rows) and self.inquiry.incomplete
        return f"{name}, which cannot use the sampling fraction" if ignores else f"{name}"

    @property
    def lopsided(self) -> bool:
        return self.balance is not None and self.balance.rejected


def sentences(found: Findings) -> tuple[str, ...]:
    return _pace(found), _change(found), _extinction(found), _bursts(found), _balance(found)


def rounded(value: float) -> str:
    return "infinity" if math.isinf(value) else f"{float(f'{value:.3g}'):g}"


def with_interval(value: float, ends: tuple[float, float] | None, label: str = "") -> str:
    known = ends is not None and not math.isnan(ends[0] + (0 if math.isinf(ends[1]) else ends[1]))
    return rounded(value) + (
        f" ({label}{rounded(ends[0])} to {rounded(ends[1])})" if ends and known else ""
    )


def per_lineage(unit: str | None, fractional: bool) -> str:
    unit = unit or "unit of time"
    return f"per lineage per ({unit})^nu" if fractional else f"per lineage per {unit}"


def lacks_extinction(model: str | None, params: Collection[str]) -> bool:
    """Whether it is a built-in model of speciation alone."""
    return model in MODELS.keys() - {"skyline"} and "mu" not in params


def _p(p_value: float | None) -> str:
    return (
        "by AIC alone"
        if p_value is None
        else "p < 0.001"
        if p_value < 0.001
        else f"p = {p_value:.2g}"
    )


def _parameter(fit: Fit, name: str, label: str = "") -> str:
    return with_interval(fit.params[name], fit.interval(name), label)


def _at(band: Band, position: int, label: str = "") -> str:
    return with_interval(
        band.estimate[position], (band.lower[position], band.upper[position]), label
    )


def _course(fit: Fit) -> Band:
    curve = curve_of(fit)
    return curve.speciation or curve.pulled


def _pace(found: Findings) -> str:
    fit, first = found.fit, "95% interval "
    per = per_lineage(found.unit, "nu" in fit.params)
    model = f"model: {found.named(fit.model)}"
    if lacks_extinction(fit.model, fit.params):
        model += "; it assumes no extinction"
    if "shift" in fit.params and fit.model in TWO_RATE_MODELS:
        return (
            f"The clade split at {_parameter(fit, 'lambda1', first)} {per} at first, and later at "
            f"{_parameter(fit, 'lambda2')} ({model})."
        )
    if found.change.supported and has_curve(fit):
        kind = "split" if curve_of(fit).speciation else "'s surviving lineages split"
        band, start = _course(fit), "stem" if fit.conditioning == "stem" else "crown"
        return (
            f"The clade{' ' if kind == 'split' else ''}{kind} at {_at(band, -1, first)} {per} "
            "at its "
            f"{start}, and at {_at(band, 0)} at the present ({model})."
        )
    name = "lambda" if "lambda" in fit.params else next(k for k in fit.params if k != "nu")
    net = (
        f", a net {_parameter(fit, 'net_rate')} after extinction"
        if found.extinction.supported and "net_rate" in fit.params
        else ""
    )
    return f"The clade split at {_parameter(fit, name, first)} {per}{net} ({model})."


def _change(found: Findings) -> str:
    change, fit = found.change, found.fit
    if change.model is None:
        return "No model with a changing rate was fitted."
    given = "Allowing for bursts, t" if "nu" in fit.params else "T"
    if not change.supported:
        return f"{given}here is no good evidence that the rate changed ({_p(change.p_value)})."
    if fit.model in TWO_RATE_MODELS:
        before, after = fit.params["lambda1"], fit.params["lambda2"]
    elif has_curve(fit):
        before, after = _course(fit).estimate[[-1, 0]]
    else:
        return f"{given}he rate changed with the number of lineages ({_p(change.p_value)})."
    shifts = [name for name in fit.params if name.startswith("shift")]
    model = solved_of(fit).likelihood.model
    given_ages = (
        (*model.epochs.ages, *model.extinctions) if isinstance(model, TimeDependentModel) else ()
    )
    ages = [*(_parameter(fit, name) for name in shifts), *map(rounded, given_ages)]
    when = f"at age {' and '.join(ages)}" if ages else "between then and now"
    text = f"{given}he rate changed ({_p(change.p_value)}): {_how(before, after, fit)} {when}."
    if found.rival:
        kind = (
            "a sudden shift"
            if found.inquiry.fitter[found.rival].likelihood.shifts
            else "no such shift"
        )
        text += f" A model with {kind} ({found.named(found.rival.name)}) fits about as well."
    if after < before and not found.inquiry.assumptions.sampling.given:
        text += " " + MISSING_SPECIES
    if any(fit.params[name] < _RECENT * found.inquiry.fitter.sample.ages[0, 0] for name in shifts):
        text += " " + DELIMITATION
    return text


def _how(before: float, after: float, fit: Fit) -> str:
    low, high = sorted((before, after))
    if has_curve(fit) and fit.model not in TWO_RATE_MODELS:
        course = _course(fit).estimate
        if course.max() > 1.2 * high or course.min() < low / 1.2 or high < 1.05 * low:
            if course.max() < 1.05 * course.min():
                return "extinction, and not speciation, varied"
            return f"it ranged from {rounded(course.min())} to {rounded(course.max())}"
    if low < high / 1000:
        return "it fell to nearly nothing" if after < before else "it rose from nearly nothing"
    # The rates' own intervals are in the sentence before.
    return f"it {'fell' if after < before else 'rose'} about {float(f'{high / low:.2g}'):g}-fold"


def _extinction(found: Findings) -> str:
    test, dying = found.extinction, found.dying
    if dying is None:
        return "The tree is too small to test for extinction."
    given = (
        "Allowing for that change, t"
        if found.change.supported and "nu" not in found.fit.params
        else "T"
    )
    if not test.supported:
        # Its own special case leads by 2 at most, so a larger lead is another history's.
        outdone = found.change.supported and (test.aic_lead or 0) < -2.1
        return (
            f"{given}here is no clear sign of extinction ({_p(test.p_value)}), which a tree of "
            f"living species can easily hide{_if_hidden(found, dying)}."
        ) + (" Other changes in speciation alone fit better." if outdone else "")
    text = (
        f"{given}here is a sign of extinction ({_p(test.p_value)}), {_amount(found, dying)}; "
        f"but {_doubt(found)}."
    )
    if lacks_extinction(found.fit.model, found.fit.params):
        text += " The rates above leave it out, so speciation was faster."
    return text


def _amount(found: Findings, dying: Solved) -> str:
    """How much extinction: by the chosen model, if it is the one that was tested."""
    name = "turnover" if "turnover" in dying.params else "mu"
    wording = "at {} of speciation" if name == "turnover" else "at a rate of {}"
    tested = found.extinction.model
    # The test holds the shift at its estimate, and two-rate-extinction lets it move.
    if found.fit.model in (tested, "two-rate-extinction"):
        return wording.format(_parameter(found.fit, name))
    return f"{wording.format(*_estimates(dying, [name]))} in the {tested} model"


def _doubt(found: Findings) -> str:
    """The likeliest other cause of a sign of extinction."""
    if found.lopsided:
        return "rates that differ among lineages give the same sign"
    if "nu" in found.fit.params:
        return "slight errors in dating give a bursty tree the same sign"
    return "a recent rise in speciation gives the same sign"


def _estimates(solved: Solved, names: list[str]) -> list[str]:
    ends = region(solved, 0.95).ends
    return [with_interval(float(solved.params[name][0]), tuple(ends[name][0])) for name in names]


def _if_hidden(found: Findings, dying: Solved) -> str:
    """The intervals of a model without extinction are too narrow if some went unnoticed."""
    fit = found.fit
    names = ["lambda1", "lambda2"] if fit.model == "two-rate" else ["lambda"]
    alike = fit.model == "two-rate" or not found.change.supported
    if "mu" in fit.params or not alike or not set(names) <= dying.params.keys():
        return ""
    return f"; a model with it puts speciation at {' and then '.join(_estimates(dying, names))}"


def _bursts(found: Findings) -> str:
    test, free = found.bursts, found.bursts.trend_free
    if free is None:
        return "There is no good evidence of bursts: the tree is too small to tell."
    ends = None if free.lower is None or free.upper is None else (free.lower, free.upper)
    nu = f"nu is {with_interval(free.nu, ends)} over a free trend"
    if test.beats_the_table and test.rests_on_ties:
        return (
            f"The apparent bursts rest on tied splits: {nu}, but the fractional model's lead goes "
            "when the ties are dropped. Rounding does not explain them, so they may be "
            "unresolved nodes."
        )
    if test.supported and test.rests_on_one_wait:
        return (
            f"The support for bursts rests on one long wait, that with {test.longest_wait_j} "
            "lineages: "
            f"{nu}. Check that it is not an outgroup's branch or a dating error."
        )
    if test.supported and free.p_value is None:
        return (
            f"By AIC alone, the tree supports bursts: {nu}. Run the simulations before publishing."
        )
    if test.supported:
        p_value = max(test.p_value or 0, free.p_value or 0)
        return (
            f"The tree supports bursts ({_p(p_value)}): {nu}. Errors in dating can mimic them, so "
            "check that this holds across a posterior sample."
        )
    if ends is None or ends[0] < _PLAIN_BURSTS:
        return (
            f"There is no good evidence of bursts, but this tree cannot tell: {nu}, and dating "
            "blurs bursts."
        )
    return f"There is no good evidence of bursts: {nu}, though dating blurs bursts."


def _balance(found: Findings) -> str:
    if found.balance is None:
        return ""
    if not found.balance.rejected:
        return (
            "The tree's shape is consistent with one rate for all lineages "
            f"({_p(found.balance.p_value)})."
        )
    return (
        "The tree is too unbalanced for one rate to fit all lineages "
        f"({_p(found.balance.p_value)}), so "
        "these rates are averages, and the answers on change and above all on extinction may "
        "be artefacts."
    )
