"""Other R packages' fits of the time-dependent models that phylofy also fits.

Each takes a clean binary tree, such as `phylofy.trees.times.binary_tree` makes, conditions on its
crown age, and includes ``ln (n-1)!`` in its log-likelihood.
"""

from phylofy.r.phylo import raw_phylo
from phylofy.r.session import numbers, require_package
from phylofy.trees.tree import Tree

# ape::yule.time assigns its parameters in sys.frame(1), which it can see only when it is called
# at R's top level. This copy is given a place of its own instead. ape counts time forward from the
# root, and its search works best on a tree of height 1.
_YULE_TIME = """function(tree) {
  place <- new.env(parent = asNamespace("ape"))
  place$sys.frame <- function(which) place
  yule_time <- ape::yule.time
  environment(yule_time) <- place
  height <- max(ape::branching.times(tree))
  tree$edge.length <- tree$edge.length / height
  fit <- yule_time(
    tree,
    birth = function(level, slope) exp(level + slope * (1 - t)),
    BIRTH = function(t) -exp(level) * expm1(slope * (1 - t)) / slope,
    opti = "nlminb",
    start = c(log(ape::yule(tree)$lambda), 0.01)
  )
  loglik <- fit$loglik - (tree$Nnode - 1) * log(height)
  c(loglik, exp(fit$estimate[1]) / height, fit$estimate[2] / height)
}"""
_FIT_BD = "function(tree, rho) unlist(phytools::fit.bd(tree, rho = rho)[c('logL', 'b', 'd')])"


def yule_time(tree: Tree) -> tuple[float, float, float]:
    """``ape::yule.time``'s log-likelihood, lambda and alpha, for ``lambda exp(alpha age)``."""
    require_package("ape")
    loglik, rate, alpha = numbers(_YULE_TIME, raw_phylo(tree))
    return loglik, rate, alpha


def fit_bd(tree: Tree, rho: float) -> tuple[float, float, float]:
    """``phytools::fit.bd``'s log-likelihood, lambda and mu, with a share ``rho`` sampled."""
    require_package("phytools")
    loglik, birth, death = numbers(_FIT_BD, raw_phylo(tree), rho)
    return loglik, birth, death
