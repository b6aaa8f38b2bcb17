set.seed(1)
tree <- ape::rphylo(40, birth = 0.3, death = 0)
other <- ape::rphylo(25, birth = 1, death = 0)

stretched <- function(tree, factor) {
  tree$edge.length <- tree$edge.length * factor
  tree
}

posterior <- do.call(c, lapply(c(0.8, 1, 1.25), stretched, tree = tree))
ape_rate <- function(tree) ape::yule(tree)$lambda
yule_rate <- function(...) coef(fit(..., model = "yule"))[["lambda"]]

# The tests of values are not about the cautions that go with them.
quietly <- function(code) {
  withCallingHandlers(code, phylofy_warning = function(w) invokeRestart("muffleWarning"))
}

expect_refusal <- function(code, words) {
  error <- tryCatch(code, phylofy_error = identity)
  expect_s3_class(error, "phylofy_error")
  expect_match(conditionMessage(error), words, fixed = TRUE)
  expect_false(grepl("--[a-z]|Traceback|Python", conditionMessage(error)))
}

# Two clades of 40 tips, of which `fast` splits eight times as fast.
two_speeds <- function() {
  set.seed(2)
  sides <- lapply(c(slow = 0.1, fast = 0.8), function(rate) ape::rphylo(40, rate, 0))
  ages <- vapply(sides, function(side) max(ape::branching.times(side)), 0)
  texts <- vapply(names(sides), function(name) {
    sides[[name]]$tip.label <- paste0(name, "_", 1:40)
    sub(";", "", ape::write.tree(sides[[name]], digits = 15))
  }, "")
  stems <- sprintf("%.15g", 1.02 * max(ages) - ages)
  ape::read.tree(text = sprintf("(%s:%s,%s:%s);", texts[1], stems[1], texts[2], stems[2]))
}
