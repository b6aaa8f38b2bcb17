"""The report's methods paragraph, and what to cite."""

from collections.abc import Sequence

from phylofy.sets.results import TreeResult
from phylofy.verdicts.comparison_result import Comparison
from phylofy.version import __version__

REFERENCES = (
    "Cahoy, D. O. and Polito, F. (2014). Parameter estimation for fractional birth and fractional "
    "death processes. Statistics and Computing 24, 211-222. arXiv:1303.6690.",
    "Nee, S., May, R. M. and Harvey, P. H. (1994). The reconstructed evolutionary process. "
    "Philosophical Transactions of the Royal Society B 344, 305-311.",
    "Pybus, O. G. and Harvey, P. H. (2000). Testing macro-evolutionary models using incomplete "
    "molecular phylogenies. Proceedings of the Royal Society B 267, 2267-2272.",
    "Rabosky, D. L. (2006). LASER: a maximum likelihood toolkit for detecting temporal shifts in "
    "diversification rates from molecular phylogenies. Evolutionary Bioinformatics 2, "
    "doi:10.1177/117693430600200024.",
    f"phylofy, version {__version__} (software).",
)
_METHODS = {
    "ml": "by maximum likelihood, with {level} profile-likelihood intervals",
    "ls": "by the least-squares estimator, with {level} asymptotic intervals",
    "residual": "by the residual estimator, with {level} asymptotic intervals",
}


def methods_paragraph(records: Sequence[TreeResult], simulations: int, seed: int) -> str:
    """For the trees that were analysed."""
    first = records[0]
    fit, comparison, diagnosis = first.featured, first.comparison, first.diagnosis
    assert fit is not None
    data = "the waits between events" if first.n_tips is None else "the branching times"
    if first.n_tips:
        sizes = sorted({record.n_tips or 0 for record in records})
        tips = f"{sizes[0]:,}" + (f" to {sizes[-1]:,}" if (len(sizes) > 1) else "")
        trees = "a dated tree" if len(records) == 1 else f"{len(records):,} dated trees"
        data += f" of {trees} ({tips} tips)"
    how = _METHODS[fit.method].format(level=f"{100 * fit.level:g}%")
    sentences = [
        f"We analysed {data} with phylofy {__version__}. We fitted the {fit.model} model {how}, "
        "and a fractional process with Mittag-Leffler waiting times (Cahoy and Polito 2014)."
    ]
    if first.n_tips:
        sentences.append(
            "Likelihoods were conditioned on the age at which the first wait began, and the time "
            "from the last split to the present was treated as censored."
        )
    if tied := [r.featured for r in records if r.featured and r.featured.n_ties]:
        step = (
            f" to {tied[0].resolution:.3g} time units"
            if len(records) == 1 and tied[0].resolution
            else ""
        )
        treatment = f"modelled as ages rounded{step}" if tied[0].ties == "round" else "dropped"
        sentences.append(f"Tied branching times were {treatment}.")
    if comparison:
        sentences += _comparison_sentences(comparison, simulations)
    if diagnosis:
        sentences.append(
            "Goodness of fit was assessed by the Anderson-Darling statistic and lag-1 "
            "correlation of "
            f"the waits' probability transforms, calibrated by {diagnosis.simulations} "
            "simulations."
        )
    if len(records) > 1:
        sentences.append(
            "Each tree was analysed separately, and intervals were pooled across trees."
        )
    return " ".join([*sentences, f"The random seed was {seed}."])


def _comparison_sentences(comparison: Comparison, simulations: int) -> list[str]:
    sampling = (
        "complete sampling"
        if comparison.sampling == 1
        else f"a sampling fraction of {comparison.sampling:g}"
    )
    rule = "led the best classical one by at least 2 AIC units"
    if simulations:
        rule += (
            f" and that lead had p <= 0.05 among {simulations} trees simulated from the "
            "classical model and refitted"
        )
    return [
        "Fractional models were compared by AIC with Yule, birth-death (Nee et al. 1994; "
        f"assuming {sampling}), "
        "two-rate and diversity-dependent models (Rabosky 2006), and we computed the gamma "
        "statistic (Pybus and Harvey 2000).",
        f"Bursts were taken as supported only if the best fractional model {rule}.",
    ]
