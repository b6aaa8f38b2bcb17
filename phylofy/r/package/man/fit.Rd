\name{fit}
\alias{fit}
\title{Fit a Model of Speciation and Extinction}
\description{
Fits one model, or the fractional birth process of a rate family, to a dated tree, to each tree of
a posterior, or to each of several clades. With neither, it is the fractional Yule process.
}
\usage{
fit(source, rates = NULL, ..., model = NULL, species = NULL, sampling = NULL,
    m = NULL, q = NULL, case = NULL, rate = NULL, birth = NULL, death = NULL,
    start = NULL, fixed = NULL, method = "ml", level = 0.95, bootstrap = 0,
    unit = NULL, rng = NULL, jobs = 1, progress = TRUE)
}
\arguments{
  \item{source}{\aboutSource}
  \item{rates}{A built-in rate family: \code{"yule"}, \code{"power"}, \code{"logistic"},
    \code{"exp-shift"}, \code{"geometric"}, \code{"exp-product"}, \code{"linear-death"} or
    \code{"sublinear-death"}.}
  \item{\dots}{\aboutOptions}
  \item{model}{A built-in model: \code{"yule"}, \code{"birth-death"}, \code{"two-rate"},
    \code{"two-rate-extinction"}, \code{"exp-birth"}, \code{"exp-death"}, \code{"exp-both"},
    \code{"skyline"}, \code{"power"}, \code{"power-extinction"}, \code{"logistic"},
    \code{"logistic-extinction"}, \code{"fractional-yule"}, \code{"fractional-power"},
    \code{"fractional-logistic"}, \code{"fractional-birth-death"}, \code{"trend-free"},
    \code{"rate-jumps"}, \code{"rate-drift"}, \code{"rate-jumps-trend"} or
    \code{"rate-drift-trend"}.}
  \item{species, sampling}{\aboutSampling}
  \item{m, q, case}{\aboutFamily}
  \item{rate}{\aboutRate}
  \item{birth, death}{\aboutBirth}
  \item{start, fixed}{\aboutStart}
  \item{method}{\code{"ml"} for maximum likelihood. A family of case 1 or 2 also has Cahoy and
    Polito's regressions, \code{"ls"} and \code{"residual"}, and \code{"all"} runs those that apply.}
  \item{level}{The level of the intervals, which for \code{"ml"} are from the profile likelihood.}
  \item{bootstrap}{A number of replicates, to add bootstrap intervals.}
  \item{unit}{\aboutUnit}
  \item{rng}{\aboutRng Only a bootstrap uses it.}
  \item{jobs}{\aboutJobs}
  \item{progress}{\aboutProgress}
}
\details{
A rate family has the parameter \code{nu}, which is 1 for a steady process and lower for bursts.
Its rates are then per time^nu. It has no extinction and takes no sampling, so a low \code{nu} is
not yet evidence of bursts: \code{\link{compare}} tests that.
}
\value{
A list of class \code{phylofy_fit}. Among its parts are:
  \item{estimates}{A data frame of the estimates and their intervals, in which an open end is
    infinite. A posterior's are the medians of its trees, with intervals that carry their spread
    and their own doubt. Clades have their own rows.}
  \item{loglik, aic, k, converged}{For one tree.}
  \item{curve}{A model's rates through time, with pointwise bands. A posterior has one with
    \code{curves = TRUE}.}
  \item{fits}{For one tree, each method's own result, if several ran. The methods of the whole
    give the first.}
}
\seealso{\seeMethods}
\examples{
set.seed(1)
tree <- ape::rphylo(60, birth = 0.3, death = 0.1)

constant <- fit(tree, model = "birth-death", species = 89)
constant
confint(constant)
plot(constant)

own <- fit(tree, m = log, q = function(j) log(j) / 2, case = 1, fixed = c(nu = 1))
AIC(own, ape::yule(tree))

fit(tree, birth = function(t, a, b) a * exp(b * t), start = c(a = 0.3, b = 0))

clades <- list(old = tree, young = ape::rphylo(30, birth = 1, death = 0))
coef(fit(clades, model = "yule", species = c(old = 89, young = 40)))
}
