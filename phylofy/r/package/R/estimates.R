# Estimates, intervals and likelihoods, read from what a result holds.

# A row for each estimate, with its `parameter` and, among clades, its `clade`.
estimates_of <- function(x) {
  if (inherits(x, "phylofy_lineages")) {
    tips <- x$tips[x$kind != "clades" | !is.na(x$tips$tip), ]  # a failed clade has an empty row
    return(data.frame(parameter = tips$tip, estimate = as.double(tips$speciation),
                      lower = as.double(tips$lower), upper = as.double(tips$upper)))
  }
  if (inherits(x, c("phylofy_diagnosis", "phylofy_study"))) {
    refuse("this result has no estimates of its own. See as.data.frame().", call = sys.call(-1))
  }
  estimates <- x$estimates
  if (!is.null(estimates[["method"]])) estimates <- estimates[estimates$method == x$method, ]
  numbers <- intersect(c("estimate", "se", "lower", "upper"), names(estimates))
  estimates[numbers] <- lapply(estimates[numbers], as.double)
  estimates
}

row_names <- function(estimates) {
  if (is.null(estimates[["clade"]])) estimates$parameter
  else paste(estimates$clade, estimates$parameter, sep = ":")
}

coef.phylofy <- function(object, ...) {
  estimates <- estimates_of(object)
  if (is.null(estimates[["clade"]])) {
    return(stats::setNames(estimates$estimate, estimates$parameter))
  }
  caution_about_units(object)
  names <- list(unique(estimates$clade), unique(estimates$parameter))
  matrix(estimates$estimate, length(names[[1]]), byrow = TRUE, dimnames = names)
}

caution_about_units <- function(x) {
  bursty <- x$clades$name[x$clades$bursty]
  if (inherits(x, "phylofy_comparison") && length(bursty)) {
    caution("the rates of ", toString(encodeString(bursty)), " are per time^nu, because of bursts, ",
            "and cannot be set beside the others.", call = sys.call(-1))
  }
}

confint.phylofy <- function(object, parm, level = object$level, ..., bootstrap = FALSE) {
  estimates <- estimates_of(object)
  if (!isTRUE(all.equal(level, object$level))) {
    object <- at_level(object, level, bootstrap, sys.call())
    estimates <- estimates_of(object)
  }
  ends <- paste0(if (bootstrap) "bootstrap_", c("lower", "upper"))
  if (!all(ends %in% names(estimates))) {
    refuse("there are no bootstrap intervals. Fit one tree with `bootstrap = 999`.",
           call = sys.call())
  }
  if (!is.null(estimates[["clade"]])) caution_about_units(object)
  tails <- format(50 * c(1 - level, 1 + level), trim = TRUE, scientific = FALSE, digits = 3)
  intervals <- matrix(as.double(unlist(estimates[ends])), ncol = 2,
                      dimnames = list(row_names(estimates), paste(tails, "%")))
  if (missing(parm)) return(intervals)
  if (is.numeric(parm) && !is.null(estimates[["clade"]])) parm <- unique(estimates$parameter)[parm]
  if (is.character(parm)) {
    for (name in setdiff(parm, rownames(intervals))) one_of(name, unique(estimates$parameter), "parm")
    parm <- unlist(lapply(parm, function(name) {
      which(estimates$parameter == name | rownames(intervals) == name)
    }))
  }
  intervals[parm, , drop = FALSE]
}

# A profile interval cannot be rescaled, so the model is fitted again.
at_level <- function(x, level, bootstrap, call) {
  arguments <- arguments_of(x, if (inherits(x, "phylofy_fit")) "Give `level` to fit()."
                               else "These intervals are at 95%.")
  arguments[c("level", "method")] <- list(level, x$method)
  arguments[c("bootstrap", "rng")] <- if (bootstrap && x$bootstrap) list(x$bootstrap, x$seed)
  again <- withCallingHandlers(
    asked("fit", arguments, call, TRUE),
    phylofy_warning = function(w) if (w$message %in% x$warnings) invokeRestart("muffleWarning")
  )
  require_same_fit(again, x)
  again
}

vcov.phylofy <- function(object, ...) {
  if (!inherits(object, "phylofy_fit")) {
    refuse("only a fit has a covariance. For a model of one tree, use vcov(x$fit).",
           call = sys.call())
  }
  fit <- one_fit(object)
  if (is.matrix(fit$covariance)) return(fit$covariance)
  caution("this fit has no asymptotic covariance, as with an estimate on a boundary or a ",
          "shift that was searched for. Use confint().", call = sys.call())
  names <- names(fit$params)
  matrix(NA_real_, length(names), length(names), dimnames = list(names, names))
}

# The fit of one tree that a result is, or holds.
one_fit <- function(x) {
  fit <- if (inherits(x, "phylofy_fit")) x else x[["fit"]]
  if (!inherits(fit, "phylofy_fit") || fit$kind != "tree") {
    refuse("this result is not one model's fit to one tree. See as.data.frame().",
           call = sys.call(-1))
  }
  fit
}

nobs.phylofy <- function(object, ...) one_fit(object)$n_waits

logLik.phylofy <- function(object, ...) {
  fit <- one_fit(object)
  if (is.na(fit$loglik)) {
    refuse("a regression has no likelihood. Fit with `method = \"ml\"`.", call = sys.call())
  }
  structure(fit$loglik, df = fit$k, nobs = fit$n_waits, class = "logLik")
}

AIC.phylofy <- function(object, ..., k = 2) {
  caution_about_footing(list(object, ...))
  NextMethod()
}

BIC.phylofy <- function(object, ...) {
  caution_about_footing(list(object, ...))
  NextMethod()
}

# Likelihoods can be compared only if they are of the same data, in the same form.
caution_about_footing <- function(objects) {
  fits <- lapply(Filter(function(x) inherits(x, "phylofy"), objects), one_fit)
  differs <- function(key) {
    !all(vapply(fits, function(fit) isTRUE(all.equal(fit[[key]], fits[[1]][[key]], 1e-5)), NA))
  }
  tied <- any(vapply(fits, function(fit) fit$n_ties > 0, NA))
  keys <- Filter(differs, c("age", "conditioning", "scheme", if (tied) c("ties", "resolution")))
  if (length(keys)) {
    caution("these fits differ in their ", toString(keys), ", so they cannot be compared.",
            call = sys.call(-1))
  }
  inexact <- function(fit) fit$n_ties > 0 && !isTRUE(fit$resolution <= 1e-8)
  if (length(fits) < length(objects) && any(vapply(fits, inexact, NA))) {
    caution("this tree has tied ages, which phylofy takes as rounded and other packages as exact. ",
            "To compare with those, fit a model without bursts with `resolution = 1e-8`.",
            call = sys.call(-1))
  }
}

# ape gives these likelihoods no method, so that `AIC(ours, theirs)` would fail.
logLik.yule <- function(object, ...) {
  # With a constant rate, the standard error is the rate over the root of the number of waits.
  waits <- if (!is.null(object[["lambda"]])) round((object$lambda / object$se)^2)
  structure(object$loglik, df = length(object$se), nobs = waits, class = "logLik")
}

logLik.birthdeath <- function(object, ...) {
  structure(-object$dev / 2, df = 2, nobs = object$N - 2, class = "logLik")
}
