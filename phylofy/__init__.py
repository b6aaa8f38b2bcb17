"""Speciation rates and bursts from dated trees, by fractional birth and death processes.

The names listed here are the public interface. Each is imported on first use, which keeps
the command line quick to start.
"""

from importlib import import_module
from typing import Any

from phylofy.errors import PhylofyError, PhylofyWarning
from phylofy.version import __version__

_MODULES = {
    "data.times": ("BranchingTimes",),
    "data.tree": ("Tree",),
    "data.waits": ("WaitingTimes",),
    "inference.comparison": ("compare",),
    "inference.comparison_result": ("Comparison",),
    "inference.diagnosis_result": ("Diagnosis",),
    "inference.diagnostics": ("diagnose",),
    "inference.fitting": ("fit",),
    "inference.result": ("Fit",),
    "inference.sets": ("compare_all", "fit_all"),
    "inference.yule": ("YuleFit", "fit_yule"),
    "models.distribution": ("mittag_leffler",),
    "models.processes": ("Process",),
    "models.rates": ("Case1", "Case2", "Rates"),
    "models.simulation": ("SamplePath", "simulate", "simulate_path", "simulate_tree"),
    "models.special": ("mittag_leffler_function",),
    "r.crosscheck": ("Crosscheck", "crosscheck"),
    "read.contents": ("datasets",),
    "read.to_r": ("to_phylo",),
    "read.loading": ("load", "load_all", "load_tree"),
    "report.fit_plots": ("plot_profile", "plot_quantiles", "plot_waits"),
    "report.lineage_plot": ("plot_ltt",),
    "report.set_plots": ("plot_paths", "plot_posterior", "plot_weights"),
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
