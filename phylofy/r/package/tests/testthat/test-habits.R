test_that("set.seed fixes a result, and its seed gives it again", {
  drawn <- function(seed, ...) {
    set.seed(seed)
    diagnose(tree, model = "yule", simulations = 99, ...)
  }
  first <- drawn(1)
  expect_identical(drawn(1), first)
  expect_false(identical(drawn(2)$checks, first$checks))
  expect_identical(drawn(2, rng = first$seed)$checks, first$checks)
})

test_that("a tree that is drawn within the call is the one that the seed gives", {
  set.seed(1)
  within <- diagnose(ape::rphylo(40, birth = 0.3, death = 0), model = "yule", simulations = 19)
  expect_equal(coef(within$fit)[[1]], ape_rate(tree))
})

test_that("only a run that simulates moves R's generator", {
  set.seed(1)
  before <- .Random.seed
  fit(tree, model = "yule")
  expect_identical(.Random.seed, before)
  resampled <- fit(tree, model = "yule", bootstrap = 50)
  expect_false(identical(.Random.seed, before))
  wide <- confint(resampled, bootstrap = TRUE)
  narrow <- confint(resampled, level = 0.5, bootstrap = TRUE)
  expect_true(wide[1] < narrow[1] && narrow[2] < wide[2])
})

test_that("a fit is diagnosed as it was made", {
  made <- fit(tree, model = "yule", species = 80)
  expect_identical(diagnose(made, simulations = 49, rng = 1)$checks,
                   diagnose(tree, model = "yule", species = 80, simulations = 49, rng = 1)$checks)
  expect_refusal(diagnose(made, model = "yule"), "a fit already")
  power <- 1
  own <- fit(tree, m = log, q = function(j) power * log(j), case = 1, fixed = c(nu = 1))
  power <- 2
  expect_refusal(diagnose(own, simulations = 49), "has changed")
})

test_that("update and do.call work", {
  made <- fit(tree, model = "yule")
  expect_equal(coef(update(made, species = 80))[[1]], yule_rate(tree, species = 80))
  expect_identical(coef(do.call(fit, list(tree, model = "yule"))), coef(made))
})

test_that("Ctrl-C is an interrupt, and R goes on", {
  skip_on_os("windows")
  pressing <- function(j) {
    tools::pskill(Sys.getpid(), tools::SIGINT)
    Sys.sleep(10)
  }
  for (source in list(tree, posterior)) {
    seen <- tryCatch(fit(source, m = log, q = pressing, case = 1), interrupt = function(e) "stopped")
    expect_identical(seen, "stopped")
  }
  expect_equal(yule_rate(tree), ape_rate(tree))
})

test_that("a long run shows its progress", {
  slept <- FALSE
  slow <- function(j) {
    if (!slept) Sys.sleep(5.1)
    slept <<- TRUE
    log(j)
  }
  said <- capture.output(
    invisible(fit(tree, m = log, q = slow, case = 1, fixed = c(nu = 1))), type = "message"
  )
  expect_match(said[1], "phylofy: fitting, after")
})
