# Save one result of each kind from the installed R package, with its functions' arguments.
#
#     Rscript scripts/freezing/results.R fixtures/release/NAME/results.rds
#
# tests/r/test_package.py opens each such file with today's package, in an R with no Python.

library(phylofy)
set.seed(1)
tree <- ape::rphylo(25, birth = 0.3, death = 0)
other <- ape::rphylo(15, birth = 1, death = 0)
posterior <- c(tree, ape::compute.brtime(tree, 1.2 * ape::branching.times(tree)))
clades <- list(old = tree, young = other)

results <- suppressWarnings(list(
  model = fit(tree, model = "birth-death", species = 40),
  family = fit(tree, m = log, q = function(j) log(j), case = 1, method = "all"),
  posterior = fit(posterior, model = "yule"),
  clades = fit(clades, model = "yule"),
  comparison = compare(tree, models = c("yule", "birth-death"), simulations = 0),
  lineages = lineages(tree),
  diagnosis = diagnose(tree, model = "yule", simulations = 19),
  study = study(model = "yule", params = c(lambda = 1), tips = 20, replicates = 5)
))
with_estimates <- results[!names(results) %in% c("diagnosis", "study")]
saveRDS(compress = "xz", file = commandArgs(TRUE)[1], list(
  results = results,
  coef = lapply(with_estimates, coef),
  confint = lapply(with_estimates, confint),
  tables = lapply(results, as.data.frame),
  aic = lapply(results[c("model", "family", "comparison")], AIC),
  arguments = lapply(mget(getNamespaceExports("phylofy"), asNamespace("phylofy")), formals)
))
