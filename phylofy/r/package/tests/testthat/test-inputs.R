test_that("every kind of source gives the same rate", {
  path <- tempfile(fileext = ".tre")
  ape::write.tree(tree, path, digits = 15)
  sources <- list(path, readLines(path), ape::branching.times(tree), list(phy = tree, dat = 1:40),
                  data.frame(age = ape::branching.times(tree)), ape::reorder.phylo(tree, "post"))
  if (requireNamespace("tidytree", quietly = TRUE)) {
    sources <- c(sources, tidytree::treedata(phylo = tree))
  }
  for (source in sources) expect_equal(yule_rate(source), ape_rate(tree))
  mixed <- coef(fit(list(file = path, object = other), model = "yule"))
  expect_equal(mixed[, "lambda"], c(file = ape_rate(tree), object = ape_rate(other)))
})

test_that("trees that share a name are all kept", {
  runs <- stats::setNames(c(posterior, rev(posterior)), rep(paste0("STATE_", 1:3), 2))
  expect_equal(as.data.frame(fit(runs, model = "yule"))$lambda, unname(vapply(runs, ape_rate, 0)))
  twins <- coef(fit(list(a = tree, a = other), model = "yule"))
  expect_equal(unname(twins[, 1]), c(ape_rate(tree), ape_rate(other)))
})

test_that("a side table may be a named vector or a data frame, of any type", {
  clades <- list(old = tree, young = other)
  wanted <- c(old = yule_rate(tree, species = 80), young = yule_rate(other, sampling = 0.25))
  totals <- list(
    c(young = 100, old = 80), c(young = 100L, old = 80L), list(old = 80, young = 100),
    table(rep(c("old", "young"), c(80, 100))),
    data.frame(clade = factor(c("young", "old")), species = c(100L, 80L)),
    data.frame(species = c(100, 80), row.names = c("young", "old")),
    list(table = data.frame(id = c("old", "young"), a = 1:2, b = c(80, 100)), total = "b")
  )
  for (species in totals) {
    expect_equal(coef(fit(clades, model = "yule", species = species))[, 1], wanted)
  }
  shares <- c(old = 0.5, young = 0.25)
  expect_equal(coef(fit(clades, model = "yule", sampling = shares))[, 1], wanted)
  expect_equal(yule_rate(tree, species = totals[[1]]["old"]), wanted[["old"]])
  expect_refusal(fit(clades, model = "yule", species = c(80, 100)), "no names")
  expect_refusal(fit(clades, model = "yule", species = c(old = 80, old = 90)), "twice")
})

test_that("names that are numbers, or that could be headings, are names", {
  shares <- c(`1` = 0.5, `2` = 0.25)
  wanted <- c(`1` = yule_rate(tree, sampling = 0.5), `2` = yule_rate(other, sampling = 0.25))
  clades <- list(`1` = tree, `2` = other)
  expect_equal(coef(fit(clades, model = "yule", sampling = shares))[, 1], wanted)
  expect_equal(coef(fit(clades, model = "yule", species = c(40, 25) / shares))[, 1], wanted)
  for (homes in list(setNames(rep("group", 40), tree$tip.label), as.list(setNames(rep("all", 40), tree$tip.label)))) {
    expect_equal(as.data.frame(fit(tree, model = "yule", clades = homes), rows = "trees")$n_tips, 40)
  }
})

test_that("one tree finds its row by its name", {
  totals <- c(tree = 80, other = 100)
  expect_equal(coef(fit(other, model = "yule", species = totals))[[1]], yule_rate(other, species = 100))
  renamed <- other
  expect_warning(fit(renamed, model = "yule", species = totals), "renamed is not in the table")
})

test_that("a factor of clades cuts a tree", {
  whole <- two_speeds()
  homes <- stats::setNames(factor(sub("_.*", "", whole$tip.label)), whole$tip.label)
  rates <- coef(fit(whole, model = "yule", clades = homes))[, 1]
  expect_equal(rates[["fast"]], ape_rate(ape::keep.tip(whole, names(homes)[homes == "fast"])))
})

test_that("NA is never a number", {
  expect_refusal(fit(c(5L, NA, 2L, 1L)), "age 2 is missing")
  expect_refusal(fit(tree, model = "yule", species = NA_integer_), "`species` is NA")
  expect_refusal(fit(tree, fixed = c(nu = NA)), "NA")
  expect_refusal(fit(tree, prune_extinct = NA), "`prune_extinct` is NA")
  gap <- function(j) ifelse(j > 5, NA_integer_, 1L)
  expect_refusal(fit(tree, m = log, q = gap, case = 1), "not finite at j = 6")
  expect_refusal(fit(list(a = tree, b = other), model = "yule", species = c(a = 80L, b = NA)), "NA")
})

test_that("a clade that fails keeps its row, with a warning", {
  clades <- list(good = tree, undated = ape::rtree(10))
  expect_warning(found <- fit(clades, model = "yule"), "undated", class = "phylofy_warning")
  expect_identical(is.na(as.data.frame(found)$error), c(TRUE, FALSE))
  expect_identical(is.na(coef(found)[, 1]), c(good = FALSE, undated = TRUE))
})

test_that("names stay text", {
  names <- c("stop('run')", "caf\u00e9 \u4e2d", "--fix")
  found <- fit(stats::setNames(list(tree, other, tree), names), model = "yule")
  expect_identical(rownames(coef(found)), names)
  expect_refusal(fit(tree, m = log, q = ~ stop("run"), case = 1), "no function 'stop'")
})

test_that("errors are conditions in R's terms", {
  expect_refusal(fit(tree, modle = "yule"), "Did you mean 'model'?")
  expect_refusal(fit(tree, seed = 1), "Did you mean 'rng'?")
  expect_refusal(fit(tree, species = 100), '`model = "birth-death"`')
  expect_refusal(fit(tree, birth = function(t, a) a), "`start = c(a = VALUE)`")
  expect_refusal(fit(tree, m = log, q = function(j) stop("no such rate"), case = 1), "no such rate")
  expect_refusal(fit(tree, fixed = 1), "needs a name")
  expect_refusal(fit(tree, prune_extinct = "no"), "TRUE or FALSE")
  error <- tryCatch(fit(tree, model = "yul"), error = identity)
  expect_identical(conditionCall(error), quote(fit(source = tree, model = "yul")))
})
