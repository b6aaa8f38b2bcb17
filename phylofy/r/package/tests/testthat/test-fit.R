test_that("a Yule fit is ape's", {
  ours <- fit(tree, model = "yule")
  theirs <- ape::yule(tree)
  expect_equal(coef(ours), c(lambda = theirs$lambda))
  expect_equal(as.numeric(logLik(ours)), theirs$loglik)
  expect_equal(sqrt(vcov(ours)[["lambda", "lambda"]]), theirs$se, tolerance = 1e-6)
  expect_identical(nobs(ours), 38L)
  expect_equal(BIC(ours), log(38) - 2 * theirs$loglik)
  table <- expect_silent(AIC(ours, theirs))
  expect_equal(BIC(ours), BIC(theirs))
  expect_identical(rownames(table), c("ours", "theirs"))
  expect_equal(table$AIC, rep(2 - 2 * theirs$loglik, 2))
})

test_that("ape's birth-death likelihood is on the same scale", {
  set.seed(3)
  dying <- ape::rphylo(80, birth = 1, death = 0.7)
  table <- AIC(fit(dying, model = "birth-death"), suppressWarnings(ape::birthdeath(dying)))
  expect_equal(table$df, c(2, 2))
  expect_equal(table$AIC[1], table$AIC[2], tolerance = 1e-6)
})

test_that("AIC says when fits cannot be compared", {
  crown <- fit(tree, model = "yule")
  expect_warning(
    suppressWarnings(AIC(crown, fit(tree, model = "yule", stem_age = 50)), "simpleWarning"),
    "conditioning"
  )
  expect_warning(AIC(crown, fit(tree, model = "yule", scale = 2)), "age")
  expect_warning(AIC(crown, ape::yule(other)), "number of observations")
  data(bird.orders, package = "ape", envir = environment())
  tied <- quietly(fit(bird.orders, model = "yule"))
  expect_warning(AIC(tied, ape::yule(bird.orders)), "resolution = 1e-8")
  exact <- quietly(fit(bird.orders, model = "yule", resolution = 1e-8))
  table <- expect_silent(AIC(exact, ape::yule(bird.orders)))
  expect_equal(table$AIC[1], table$AIC[2], tolerance = 1e-6)
})

test_that("an interval at any level is the profile's", {
  ours <- fit(tree, model = "yule")
  drop <- function(rate) 38 * (rate / ape_rate(tree) - 1 - log(rate / ape_rate(tree)))
  for (level in c(0.95, 0.8)) {
    ends <- confint(ours, "lambda", level)
    expect_equal(as.vector(2 * drop(ends)), rep(qchisq(level, 1), 2), tolerance = 1e-4)
    expect_identical(colnames(ends), colnames(confint(lm(dist ~ speed, cars), level = level)))
  }
})

test_that("m and q may be functions, text or formulas", {
  theta <- function(m, q) coef(fit(tree, m = m, q = q, case = 1, fixed = c(nu = 1)))[["theta"]]
  expect_equal(theta(log, log), ape_rate(tree))
  expect_equal(theta("log(theta)", ~ log(j)), ape_rate(tree))
  expect_equal(theta(identity, function(j, power = 1L) power * log(j)), log(ape_rate(tree)))
  waits <- -diff(c(sort(ape::branching.times(tree), decreasing = TRUE), 0))
  capped <- 38 / sum(pmin(2:40, 10) * waits)
  expect_equal(theta(log, function(j) log(min(j, 10))), capped)
  expect_equal(theta(log, function(j) if (j < 10) log(j) else log(10)), capped)
  by_rate <- fit(tree, rate = function(j, a) a * pmin(j, 10), start = c(a = 1), fixed = c(nu = 1))
  expect_equal(coef(by_rate)[["a"]], capped, tolerance = 1e-6)
})

test_that("the paper's least squares are lm's", {
  each <- quietly(fit(tree, m = log, q = log, case = 1, method = "all"))
  waits <- -diff(sort(ape::branching.times(tree), decreasing = TRUE))
  line <- coef(lm(log(waits) ~ log(2:39)))
  expect_equal(coef(each$fits$ls)[["nu"]], -1 / line[[2]])
  expect_identical(coef(each), coef(each$fits$ml))
  expect_identical(unique(as.data.frame(each)$method), c("ml", "ls", "residual"))
  expect_refusal(logLik(each$fits$ls), "no likelihood")
})

test_that("birth and death may be functions of age, of diversity and of a covariate", {
  loglik <- function(...) quietly(fit(tree, ...))$loglik
  in_time <- loglik(model = "exp-birth", fixed = c(mu = 0))
  start <- c(a = 0.3, b = 0)
  expect_equal(loglik(birth = function(t, a, b) a * exp(b * t), start = start), in_time)
  one_by_one <- function(t, a, b) if (t < 0) 0 else a * exp(b * t)
  expect_equal(loglik(birth = one_by_one, start = start), in_time)
  bounded <- function(t, a, b) min(9, a * exp(b * t))
  expect_equal(loglik(birth = bounded, start = start), in_time)
  clock <- data.frame(age = 0:30, hours = 0:30)
  expect_equal(
    loglik(birth = function(t, a, b, x) a * exp(b * x), start = start, covariates = list(x = clock)),
    in_time
  )
  power <- function(N, a, b) a * N^b
  expect_equal(loglik(birth = power, start = start), loglik(model = "power"), tolerance = 1e-6)
  expect_refusal(loglik(birth = power, death = function(t) 0, start = start), "only one")
})

test_that("an argument that is held at its default is named", {
  rate <- function(t, a, b = 0) a * exp(b * t)
  expect_warning(fit(tree, birth = rate, start = c(a = 0.3)), "`b` of `birth`")
  expect_silent(fit(tree, birth = rate, start = c(a = 0.3), fixed = c(b = 0)))
})

test_that("a posterior has a row for each tree, and a median", {
  rates <- vapply(posterior, ape_rate, 0)
  ours <- fit(posterior, model = "yule", curves = TRUE)
  expect_equal(as.data.frame(ours)$lambda, rates)
  expect_equal(coef(ours), c(lambda = median(rates)))
  expect_equal(ours$curve$pulled[1], median(rates))
  expect_refusal(logLik(ours), "one tree")
  expect_refusal(confint(ours, level = 0.5), "Give `level` to fit()")
})

test_that("an open end is infinite, and a missing one is NA", {
  ours <- quietly(fit(tree, "logistic", fixed = c(nu = 1)))
  expect_identical(confint(ours)["K", 2], Inf)
  expect_identical(unname(confint(ours)["nu", ]), c(NA_real_, NA_real_))
})
