"""Speciation rates and bursts from dated trees, by fractional birth and death processes.

The names listed here are the public interface. Each is imported on first use, which keeps
the command line quick to start.
"""

from importlib import import_module
from typing import Any

from phylofy.errors import PhylofyError, PhylofyWarning
from phylofy.version import __version__

_MODULES = {
    "trees.times": ("BranchingTimes",),
    "trees.tree": ("Tree",),
    "trees.waits": ("WaitingTimes",),
    "hypotheses.comparison": ("compare",),
    "hypotheses.comparison_result": ("Comparison",),
    "hypotheses.diagnosis_result": ("Diagnosis",),
    "hypotheses.diagnostics": ("diagnose",),
    "hypotheses.lineage_analysis": ("lineage_rates",),
    "hypotheses.tip_rates": ("LineageRates",),
    "fitting.fitting": ("fit",),
    "fitting.result": ("Fit",),
    "sets.frames": ("compare_all", "fit_all"),
    "sets.lineage_frames": ("lineage_rates_all",),
    "fitting.yule": ("YuleFit", "fit_yule"),
    "numerics.distribution": ("mittag_leffler",),
    "models.time_dependent.covariates": ("Covariate",),
    "models.lineage_specific.own": ("RateClasses",),
    "models.diversity_dependent.own": ("DiversityDependent",),
    "models.time_dependent.own": ("BirthDeath",),
    "models.rate_families.processes": ("Process",),
    "models.rate_families.rates": ("Case1", "Case2", "Rates"),
    "models.simulation": ("SamplePath", "simulate", "simulate_path", "simulate_tree"),
    "studies.running": ("study",),
    "studies.result": ("Study",),
    "numerics.special": ("mittag_leffler_function",),
    "crosschecking.crosscheck": ("Crosscheck", "crosscheck"),
    "read.to_r": ("to_phylo",),
    "read.contents": ("datasets",),
    "read.loading": ("load", "load_all", "load_tree"),
    "report.figures.fit_plots": ("plot_quantiles", "plot_waits"),
    "report.figures.diversity_plot": ("plot_diversity",),
    "report.figures.profile_plot": ("plot_profile",),
    "report.figures.rates_plot": ("plot_rates",),
    "report.figures.forest_plot": ("plot_forest",),
    "report.figures.lineage_plots": ("plot_lineages",),
    "report.figures.ltt_plot": ("plot_ltt",),
    "report.figures.set_plots": ("plot_paths", "plot_posterior", "plot_weights"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}
__all__ = ["PhylofyError", "PhylofyWarning", "__version__"]
__all__ += sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'phylofy' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f"phylofy.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
