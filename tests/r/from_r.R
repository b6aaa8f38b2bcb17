# The R side of test_reticulate.py. It prints what it got as JSON.
unusable <- function(error) {
  message("reticulate is missing, or cannot use this NumPy and pandas: ", conditionMessage(error))
  quit(status = 77)
}
invisible(tryCatch(
  stopifnot(is.data.frame(reticulate::import("pandas")$DataFrame(diag(2)))),
  error = unusable
))
library(ape)
phylofy <- reticulate::import("phylofy")
refusal <- function(call) tryCatch(call, error = conditionMessage)
ages <- function(...) as.vector(phylofy$load(...)$ages)
ape_ages <- function(tree) unname(sort(branching.times(tree), decreasing = TRUE))

set.seed(1)
trees <- do.call(c, replicate(3, rphylo(40, birth = 0.3, death = 0), simplify = FALSE))
tree <- trees[[1]]
named <- setNames(trees, c("a", "b", "c"))
sets <- list(plain = trees, named = named, compressed = .compressTipLabel(named))
sets$list <- lapply(trees, identity)

case1 <- phylofy$fit(tree, phylofy$Case1(m = function(x) log(x), q = function(j) log(j),
                                         inverse = function(x) exp(x)))
loglik <- function(rates) phylofy$fit(tree, phylofy$Rates(rates, list(a = 1)))$loglik
with_gaps <- reticulate::py_eval("__import__('pandas').DataFrame({
  'text': ['a', None], 'none': [None, None], 'flag': [True, None]})", convert = FALSE)
with_gaps <- reticulate::import("phylofy.r.host")$for_host(with_gaps)
stopifnot(!any(sapply(with_gaps, is.list)))

cat(jsonlite::toJSON(auto_unbox = TRUE, digits = NA, list(
  ages = ages(tree),
  ape_ages = ape_ages(tree),
  from_vector = ages(branching.times(tree)),
  from_geiger_list = ages(list(phy = tree, dat = data.frame(mass = 1:40))),
  dropped = ages(tree, drop = c("t1", "t2")),
  ape_dropped = ape_ages(drop.tip(tree, c("t1", "t2"))),
  sets = lapply(sets, function(set) {
    table <- phylofy$fit_all(set, fixed = list(nu = 1), thin = 1)
    list(class = class(table), names = table$name, rates = table$yule_lambda)
  }),
  ape_rates = sapply(trees, function(tree) yule(tree)$lambda),
  picked = c(ages(trees, tree = 2)[1], ages(named, tree = "b")[1]),
  second_crown = ape_ages(trees[[2]])[1],
  bare_vector = refusal(phylofy$fit(tree, fixed = c(nu = 1))),
  lost_labels = refusal(ages(sets$compressed, tree = 1, drop = "t1")),
  same_names = paste(phylofy$load(setNames(trees, rep("UNTITLED", 3)))$warnings),
  case1 = c(case1$params$nu, case1$params$theta),
  capped = c(loglik(function(j, a) a * min(j, 10)),
             loglik(function(j, a) if (j < 10) a * j else a * 10)),
  history = phylofy$fit(tree, model = phylofy$BirthDeath(
    birth = function(t, lambda, alpha) lambda * exp(alpha * t),
    start = list(lambda = 0.3, alpha = 0)
  ))$loglik,
  broken = refusal(loglik(function(j, a) stop("no such rate"))),
  arguments = lapply(
    list(function(t, lambda, alpha) lambda * exp(alpha * t),
         function(t, early, late.rate, shift) if (t > shift) early else late.rate,
         reticulate::py_func(function(t, a, b) a + b * t),
         function(t) 0.1,
         function(t) no.such.function(t)),
    function(f) as.list(reticulate::import("phylofy.models.functions")$argument_names(f))
  ),
  gaps = lapply(with_gaps, is.na),
  bird_orders = phylofy$load("ape:bird.orders")$n_tips,
  agrees = local({
    assign("lm", function(...) stop("the workspace was used"), globalenv())
    phylofy$crosscheck(tree)$agrees
  }),
  no_package = refusal(phylofy$load("nosuchpackage:tree"))
)))
