"""The tables that go beside the trees: a covariate, clades' totals, and the tips of each clade."""

from phylofy.read.side_tables.clades import read_clades
from phylofy.read.side_tables.covariates import read_covariate
from phylofy.read.side_tables.totals import read_species

__all__ = ["read_clades", "read_covariate", "read_species"]
