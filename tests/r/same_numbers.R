# The R side of test_package.py. It prints each result's numbers as JSON.
library(phylofy)
paths <- commandArgs(TRUE)
tree <- ape::read.tree(paths[1])
posterior <- ape::read.tree(paths[2])
columns <- function(x, ...) as.list(as.data.frame(x, ...))

# No seed has been set, so the tree gives its own.
unseeded <- diagnose(tree, model = "yule", simulations = 49)
theirs <- ape::yule.time(tree, function(a, b) a * exp(b * t), start = c(0.3, 0.01))
rising <- fit(tree, birth = function(t, a, b) a * exp(b * t), start = c(a = 0.3, b = 0))
compared <- compare(tree, simulations = 19, rng = 2)

cat(jsonlite::toJSON(digits = NA, na = "null", list(
  unseeded = columns(unseeded),
  model = columns(fit(tree, model = "birth-death", species = 60, bootstrap = 20, rng = 1)),
  family = columns(fit(tree, m = log, q = sqrt, case = 1, method = "residual")),
  rising = columns(rising),
  posterior = columns(fit(posterior, model = "birth-death", burnin = 1)),
  models = columns(compared),
  verdict = compared$verdict,
  tips = columns(lineages(tree, model = "rate-jumps", fixed = c(turnover = 0), rng = 3)),
  study = columns(study(tree, model = "yule", tips = c(20, 40), replicates = 20, rng = 4)),
  aics = AIC(rising, theirs)$AIC
)))
