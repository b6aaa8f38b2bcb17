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
reticulate::py_run_string("workspace, r = r, 0.5; import gc; gc.collect()")
phylofy <- reticulate::import("phylofy")
# The first call must be as sound as any later one.
curve <- data.frame(age = 0:4, temp = c(5L, NA, 7L, 8L, 6L))
first_call <- tryCatch(min(phylofy$Covariate(curve)$values), error = conditionMessage)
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

joined <- c(setNames(trees, paste0("STATE_", 1:3)), setNames(rev(trees), paste0("STATE_", 1:3)))
pooled <- phylofy$fit_all(joined, fixed = list(nu = 1))
fetched <- function(code) reticulate::py_eval(paste0("__import__('phylofy').", code))
theta <- function(...) phylofy$fit(tree, phylofy$Case1(...), fixed = list(nu = 1))$params$theta
power <- 1
own <- phylofy$Case1(log, function(j, scale = power) scale * log(j))
capped_rate <- function(j, cap = 1000) log(pmin(j, cap))
shifting <- function(t, early, late.rate, shift) if (t > shift) early else late.rate
interrupting <- function(j) {
  tools::pskill(Sys.getpid(), tools::SIGINT)
  for (k in 1:1e8) NULL
  log(j)
}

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
  shared_labels = ages(sets$compressed, tree = 1, drop = c("t1", "t2")),
  lost_labels = refusal(fetched("load(workspace['sets$compressed'], tree=1, drop='t1')")),
  same_names = paste(fetched("load(workspace.joined, tree=1).warnings")),
  joined = pooled$yule_lambda,
  joined_list = phylofy$fit_all(unclass(joined), fixed = list(nu = 1))$yule_lambda,
  repeated = refusal(phylofy$fit_all(list(a = 3:1, a = 5:1))),
  summary = attr(pooled, "summary"),
  analyses = attr(phylofy$fit_all(unclass(named), fixed = list(nu = 1)), "summary")$kind,
  first_call = first_call,
  with_na = lapply(
    list(integer = c(5L, NA, 2L), double = c(5, NA, 2)),
    function(x) list(refusal(ages(x)), refusal(ages(data.frame(age = x))),
                     refusal(ages(list(clade = x))), refusal(ages(matrix(x))))
  ),
  logical_na = refusal(ages(tree, prune_extinct = NA)),
  returned_na = refusal(theta(log, function(j) ifelse(j > 5, NA_integer_, 1L))),
  thetas = c(theta(log, log, inverse = exp), theta(logb, capped_rate),
             theta(function(x, ...) log(x), reticulate::py_func(function(j, k = 2) log(j))),
             phylofy$fit(tree, fetched("Case1(workspace.logb, workspace.capped_rate)"),
                         fixed = list(nu = 1))$params$theta),
  jobs = lapply(1:2, function(jobs) {
    phylofy$fit_all(rep(trees, 50), own, fixed = list(nu = 1), jobs = jobs)$theta
  }),
  interrupted = tryCatch(theta(log, interrupting), interrupt = function(e) "KeyboardInterrupt",
                         error = conditionMessage),
  unconverted = class(reticulate::import("phylofy", convert = FALSE)$fit_all(trees))[1],
  others = reticulate::import("json")$dumps(list(a = 1L, a = 2L)),
  fetched_arguments = as.list(fetched("models.functions.parameter_names(workspace.shifting)")),
  case1 = c(case1$params$nu, case1$params$theta),
  capped = c(loglik(function(j, a) a * min(j, 10)),
             loglik(function(j, a) if (j < 10) a * j else a * 10)),
  history = phylofy$fit(tree, model = phylofy$BirthDeath(
    birth = function(t, lambda, alpha = 0, unit = 1) lambda * exp(alpha * t / unit),
    start = list(lambda = 0.3, alpha = 0)
  ))$loglik,
  broken = refusal(loglik(function(j, a) stop("no such rate"))),
  arguments = lapply(
    list(function(t, lambda, alpha) lambda * exp(alpha * t),
         shifting,
         reticulate::py_func(function(t, a, b) a + b * t),
         function(t) 0.1,
         function(t) no.such.function(t)),
    function(f) as.list(reticulate::import("phylofy.models.functions")$parameter_names(f))
  ),
  gaps = lapply(with_gaps, is.na),
  bird_orders = phylofy$load("ape:bird.orders")$n_tips,
  agrees = local({
    assign("lm", function(...) stop("the workspace was used"), globalenv())
    phylofy$crosscheck(tree)$agrees
  }),
  no_package = refusal(phylofy$load("nosuchpackage:tree"))
)))
