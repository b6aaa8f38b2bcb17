"""The comparison's conclusion, in plain sentences."""

from phylofy.display import Record

# A fractional model must lead by this much AIC, and the calibrated test must reach this level.
MIN_LEAD = 2.0
ALPHA = 0.05

_MEANINGS = {
    "yule": "a constant rate of splitting",
    "birth-death": "constant speciation with extinction",
    "two-rate": "one shift in the rate",
    "power": "a rate that changes with diversity",
    "logistic": "a rate that falls as diversity nears a limit",
}


def is_supported(test: Record) -> bool:
    p, without_ties = test["p_value"], test["aic_lead_without_ties"]
    calibrated = p is None or p <= ALPHA
    return (
        test["aic_lead"] >= MIN_LEAD
        and calibrated
        and (without_ties is None or without_ties >= MIN_LEAD)
    )


def rests_on_one_wait(test: Record) -> bool:
    lead = test["aic_lead_without_longest_wait"]
    return lead is not None and lead < MIN_LEAD


def verdict(test: Record, nu: float) -> str:
    fractional, rival, lead, p = (
        test["fractional"],
        test["rival"],
        test["aic_lead"],
        test["p_value"],
    )
    described = f"{rival} ({_MEANINGS[rival]})" if rival in _MEANINGS else rival
    if lead < MIN_LEAD:
        how = f"trails it by {-lead:.1f}" if lead < 0 else f"leads it by only {lead:.1f}"
        return (
            f"There is no good evidence of bursts. The best classical model is {described}, "
            f"and the best fractional model {how} AIC units."
        )
    leads = (
        f"The {fractional} model (nu = {nu:.2f}) beats the best classical model, {rival}, by "
        f"{lead:.1f} AIC units"
    )
    if p is not None and p > ALPHA:
        return (
            f"There is no good evidence of bursts. {leads}, but that is not rare enough among "
            f"trees simulated from {rival} (p = {p:.2g})."
        )
    if not is_supported(test):
        return (
            f"The apparent bursts rest on tied splits. {leads}, but the lead goes when the ties "
            "are dropped. Rounding does not explain those ties, so they may be unresolved nodes "
            "and not simultaneous splits."
        )
    if rests_on_one_wait(test):
        return (
            f"The support for bursts rests on one long wait. {leads}, but not without the wait "
            f"with {test['longest_wait_j']} lineages. Check that this is not an outgroup's branch "
            "(--drop) or a dating error before you rely on it."
        )
    if p is None:
        return (
            f"By AIC alone, the tree supports bursts. {leads}. Run the simulations before "
            "publishing, as this lead is not calibrated."
        )
    return (
        f"The tree supports bursts. {leads}, which trees simulated from {rival} seldom match "
        f"(p = {p:.2g}). Errors in dating can mimic bursts, so check that this holds across a "
        "posterior sample."
    )
