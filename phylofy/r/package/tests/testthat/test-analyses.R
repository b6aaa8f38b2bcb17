whole <- two_speeds()
found <- lineages(whole, rng = 1)

# Each branch, known by the tips below it.
rates_by_clade <- function(tree, rates) {
  below <- c(seq_along(tree$tip.label), ape::prop.part(tree))[tree$edge[, 2]]
  names(rates) <- vapply(below, function(tips) toString(sort(tree$tip.label[tips])), "")
  rates[order(names(rates))]
}

test_that("the faster clade is found at its own node", {
  fast <- startsWith(whole$tip.label, "fast")
  expect_true(found$supported)
  expect_identical(names(found$tip_rates), whole$tip.label)
  expect_gt(min(found$tip_rates[fast]), 2 * max(found$tip_rates[!fast]))
  inside <- ape::extract.clade(whole, found$shifts$node[1])$tip.label
  expect_setequal(inside, found$tips$tip[found$tips$shift %in% 1])
})

test_that("branch rates follow the rows of edge, however they are ordered", {
  turned <- ape::reorder.phylo(ape::ladderize(whole), "postorder")
  again <- lineages(turned, rng = 1)
  expect_identical(again$branches$node, turned$edge[, 2])
  expect_equal(again$branches$start_age - again$branches$end_age, turned$edge.length)
  expect_identical(again$tree$edge, turned$edge)
  expect_equal(rates_by_clade(turned, again$branch_rates),
               rates_by_clade(whole, found$branch_rates), tolerance = 1e-4)
})

test_that("they line up with a pruned tree, and with one that has nodes of one child", {
  pruned <- quietly(lineages(other, drop = "t1", rng = 1))
  expect_true(ape::all.equal.phylo(pruned$tree, ape::drop.tip(other, "t1")))
  expect_equal(pruned$branches$start_age - pruned$branches$end_age, pruned$tree$edge.length)
  single <- ape::drop.tip(other, "t1", collapse.singles = FALSE)
  kept <- quietly(lineages(single, rng = 1))
  expect_identical(kept$branches$node, single$edge[, 2])
  expect_setequal(signif(kept$branch_rates, 6), signif(pruned$branch_rates, 6))
})

test_that("tips keep their order and their very names, in a posterior too", {
  odd <- other
  odd$tip.label[1:2] <- c(NA, rawToChar(as.raw(c(0xc3, 0x91))))
  one_rate <- function(x) quietly(lineages(x, model = "rate-jumps", fixed = c(turnover = 0)))
  expect_identical(names(coef(one_rate(odd))), odd$tip.label)
  expect_equal(yule_rate(odd, drop = odd$tip.label[2]), ape_rate(ape::drop.tip(other, 2)))
  expect_identical(names(one_rate(c(other, stretched(other, 2)))$tip_rates), other$tip.label)
})

compared <- quietly(compare(tree, simulations = 0, models = list("yule", "birth-death"),
                            families = list(mine = list(m = log, q = log, case = 1))))

test_that("a comparison has the verdict's rates, and the chosen model", {
  expect_identical(names(coef(compared)), c("rate", "net_rate"))
  expect_match(compared$verdict, format(confint(compared)["rate", 1], digits = 3), fixed = TRUE)
  models <- as.data.frame(compared)
  expect_setequal(models$name, c("yule", "birth-death", "mine", "fractional-mine"))
  expect_equal(models$loglik[models$name == "mine"], ape::yule(tree)$loglik)
  expect_identical(AIC(compared), AIC(compared$fit))
})

studied <- study(model = "yule", params = c(lambda = 2), tips = c(20, 50), replicates = 40, rng = 1)

test_that("a study's table is that of its replicates", {
  means <- with(as.data.frame(studied, rows = "replicates"), tapply(estimate, tips, mean))
  expect_equal(as.data.frame(studied)$mean, as.vector(means))
  expect_refusal(coef(studied), "as.data.frame")
})

test_that("a report is in R's terms, and spares its input", {
  path <- tempfile(fileext = ".html")
  quietly(report(other, path, simulations = 0, rng = 7))
  page <- paste(readLines(path, encoding = "UTF-8", warn = FALSE), collapse = " ")
  expect_true(grepl("simulations = 0, rng = 7)", page, fixed = TRUE))
  expect_false(grepl("--simulations", page, fixed = TRUE))
  ape::write.tree(other, path)
  expect_refusal(report(path, path), "would destroy the input")
})

test_that("every result is plain data, and shows itself", {
  clades <- list(old = tree, young = other)
  results <- quietly(list(
    found, compared, compared$fit, studied, fit(tree), fit(tree, model = "two-rate"),
    fit(posterior, model = "yule"), fit(clades), diagnose(tree, simulations = 19),
    compare(clades, simulations = 0, models = "yule")
  ))
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  graphics::par(cex = 0.7)
  margins <- graphics::par("mar")
  for (result in results) {
    expect_identical(unserialize(serialize(result, NULL)), result)
    expect_output(print(result), "[a-z]")
    expect_output(print(summary(result)), "[a-z]")
    expect_silent(utils::write.csv(as.data.frame(result), tempfile()))
    figures <- names(result$display$figures)
    expect_identical(names(expect_silent(plot(result, figures, main = "title"))), figures)
  }
  expect_identical(graphics::par("mar"), margins)
  expect_refusal(plot(found, "rates"), '"tree"')
})
