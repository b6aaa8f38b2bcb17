"""The report's methods: what was done, in words that could go into a paper."""

from collections.abc import Iterator, Sequence

from phylofy.errors import counted
from phylofy.fitting.result import Fit, traits
from phylofy.hypotheses.contract import AGREEMENT
from phylofy.models.contract import Needs
from phylofy.models.traits import Traits
from phylofy.report.figures.captioned import model_name
from phylofy.report.prose.methods_of_tests import testing_sentences
from phylofy.report.request import Request
from phylofy.report.text import table_sentences
from phylofy.sets.claims import FDR
from phylofy.sets.results import TreeResult
from phylofy.sets.summary import Summary
from phylofy.version import __version__
from phylofy.wording import listed, ranged

_ESTIMATORS = {"ls": "the least-squares estimator", "residual": "the residual estimator"}


def methods_of(good: Sequence[TreeResult], summary: Summary, request: Request) -> list[str]:
    """Paragraphs on the data, the tests and the estimates, for the trees that were analysed."""
    fits = [result.featured for result in good if result.featured]
    comparisons = [result.comparison for result in good if result.comparison]
    paragraphs = (
        [
            *_data(good, summary),
            *_likelihood(good),
            *_by_clade(good, request),
            *_ties(good),
            *table_sentences(request.options.tables),
        ],
        [*testing_sentences(comparisons, request), *_across_clades(summary)],
        [*_featured(fits, summary, request), *_checks(good), *_papers_fit(good[0], request)],
    )
    texts = [" ".join(sentences) for sentences in paragraphs]
    texts[-1] += f" The random seed was {request.seed}."
    return [text for text in texts if text]


def _data(good: Sequence[TreeResult], summary: Summary) -> Iterator[str]:
    sizes, clades = [r.n_tips for r in good if r.n_tips], len({r.group for r in good})
    if not sizes:
        data = "the waits between events" + f" in {len(good):,} series" * (len(good) > 1)
    else:
        trees = "a dated tree" if len(good) == 1 else f"{len(good):,} dated trees"
        of_clades = f" from {counted(clades, 'clade')}" if summary.kind == "clades" else ""
        shape = " and topology" * any(r.comparison and r.comparison.lineages for r in good)
        data = f"the branching times{shape} of {trees} ({ranged(sizes, ',')} tips){of_clades}"
    yield f"We analysed {data} with phylofy {__version__}."
    if summary.n_failed:
        yield f"Another {summary.n_failed:,} could not be used."
    if len(good) > clades:
        yield (
            "Each tree of a posterior was analysed on its own. Pooled estimates are medians, with "
            "intervals from the mixture of the trees' own, and the posterior was taken to support "
            f"a claim if {AGREEMENT:.0%} of its trees did."
        )
    if any(result.weight not in (None, 1) for result in good):
        yield "Trees counted by the weights in their file."


def _likelihood(good: Sequence[TreeResult]) -> Iterator[str]:
    assumed = [own for result in good if (own := result.comparison or result.featured)]
    starts = sorted({own.conditioning for own in assumed} - {"waits"})
    if not starts or not any(result.n_tips for result in good):
        yield "Waits were taken as independent, and an unfinished last one as censored."
        return
    yield (
        "Birth-death likelihoods were those of the reconstructed process (Nee et al. 1994), "
        f"conditioned on the {' or '.join(starts)} age and on the survival of the lineages that "
        "began there."
    )
    shares = [own.sampling for own in assumed if own.sampling < 1]
    if not shares:
        yield "We assumed that every living species was sampled."
        return
    how = "at random (Stadler 2009)"
    if any(own.scheme == "diversified" for own in assumed):
        how = "so as to keep the oldest splits (Höhna et al. 2011)"
    rest = len(assumed) - len(shares)
    complete = f"; {counted(rest, 'tree')} counted as complete" if rest else ""
    yield f"We assumed that {ranged(shares, '.1%')} of species were sampled, {how}{complete}."


def _by_clade(good: Sequence[TreeResult], request: Request) -> Iterator[str]:
    own = ({f for _, f in request.sampling_of(r).by_tip} for r in good if r.data is not None)
    if shares := [share for fractions in own if len(fractions) > 1 for share in fractions]:
        yield (
            "That is the whole tree's share, which models with one rate for all lineages used. The "
            "search for shifts and the rate classes gave each tip its own clade's "
            f"({ranged(shares, '.1%')})."
        )


def _ties(good: Sequence[TreeResult]) -> Iterator[str]:
    if tied := [r.featured for r in good if r.featured and r.featured.resolution]:
        steps = ranged((fit.resolution or 0 for fit in tied), ".3g")
        rounded = f"modelled as ages rounded to a step of {steps}"
        where = f", in {counted(len(tied), 'tree')}," if len(good) > 1 else ""
        yield f"Tied times{where} were {rounded if tied[0].ties == 'round' else 'dropped'}."


def _across_clades(summary: Summary) -> Iterator[str]:
    if any(count.n_supported is not None for count in (summary.claims or {}).values()):
        yield (
            "Each clade was analysed on its own. For each claim with p-values, we held the false "
            f"discovery rate across clades to {FDR:.0%} (Benjamini and Hochberg 1995)."
        )
    if shared := summary.shared_nu:
        yield (
            f"We estimated one nu for {shared.n_clades:,} clades from the sum of their profile "
            "likelihoods, each over its own free trend, with the bias, the interval and the test "
            "that nu is shared calibrated by simulation."
        )


def _featured(fits: Sequence[Fit], summary: Summary, request: Request) -> Iterator[str]:
    fit, level = fits[0], f"{100 * fits[0].level:g}%"
    if summary.kind == "clades" and not request.named:
        subject = "for each clade the simplest model that these tests left standing"
    else:
        if summary.featured:
            fit = next(own for own in fits if own.model == summary.featured.model)
        subject = f"the {model_name(fit)} model" + f" ({fit.meaning})" * bool(fit.meaning)
        if request.named:
            subject += ", which we specified"
        elif fit.model:
            subject += ", the simplest that these tests left standing"
            if summary.comparison:
                count = sum(own.model == fit.model for own in fits)
                subject += f" in {count:,} of the trees, pooled over those"
    how = f"maximum likelihood, with {level} profile-likelihood intervals"
    if fit.method != "ml":
        how = f"{_ESTIMATORS[fit.method]}, with {level} asymptotic intervals"
    yield f"We report {subject}. It was fitted by {how}."
    if fit.fixed:
        yield f"We fixed {listed(f'{name} at {fit.params[name]:g}' for name in fit.fixed)}."
    if fit.bootstrap:
        yield f"Percentile intervals came from {fit.bootstrap:,} parametric bootstrap replicates."
    yield from _about_the_model(traits(fit), request.smooth)
    if any(traits(own).lineage_specific for own in fits):
        yield (
            "The likelihood of rate classes used the topology as well as the branching times. "
            "Their rate through time is the mean over the tree's lineages, and its interval leaves "
            "out the doubt about each lineage's class."
        )
    if fit.model and not request.named:
        yield "That model's own intervals do not allow for its having been chosen."
    if fit.model and fit.conditioning != "waits":
        yield (
            "A tree of living species identifies only the pulled speciation rate (Louca and "
            "Pennell 2020), so speciation and extinction apart rest on the shapes assumed for them."
        )


def _about_the_model(declared: Traits, smooth: float | None) -> Iterator[str]:
    if declared.covariates:
        how = f"smoothed over a window of {smooth:g}" if smooth else "linear between its rows"
        yield (
            f"Rates depended on {listed(declared.covariates)} (Condamine et al. 2013), taken as "
            f"known from a table and {how}."
        )
    yield from declared.sentences
    if declared.needs is Needs.TREE and not declared.lineage_specific:
        yield "Its likelihood used the topology as well as the branching times."


def _checks(good: Sequence[TreeResult]) -> Iterator[str]:
    if diagnoses := [result.diagnosis for result in good if result.diagnosis]:
        costly = [traits(own.fit).costly for own in diagnoses]
        refitted = "each refitted"
        if any(costly):
            which = "which" if all(costly) else "each refitted, but for the slowest models', which"
            refitted = f"{which} were not refitted, so that the p-values err on the high side"
        yield (
            "We checked the fit on the waits' probability transforms, by their Anderson-Darling "
            "distance from uniform, lag-1 correlation and trend, calibrated together on "
            f"{diagnoses[0].simulations:,} simulations from the maximum-likelihood fit, {refitted}."
        )


def _papers_fit(first: TreeResult, request: Request) -> Iterator[str]:
    assert first.fitted is not None
    fits, first_index = first.fitted.fits, request.options.family.first_index
    ways = listed(_ESTIMATORS.get(fit.method, "maximum likelihood") for fit in fits)
    counting = "" if first_index is None else f", with the first wait numbered {first_index}"
    yield (
        f"The {model_name(fits[0])} process, whose waits are Mittag-Leffler (Cahoy and Polito "
        f"2014), was fitted by {ways}{counting}, with no allowance for "
        "missing species."
    )
    if fits[0].bootstrap and not request.options.features_family:
        yield f"Its percentile intervals came from {fits[0].bootstrap:,} bootstrap replicates."
