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
  \item{model}{A built-in model: see below.}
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
\section{Models}{
\code{t} is the age, and \code{N} the number of species alive.
\tabular{lll}{
  \strong{Name} \tab \strong{Each lineage's speciation} \tab \strong{Parameters} \cr
  \code{yule} \tab Constant \tab \code{lambda} \cr
  \code{birth-death} \tab Constant, with extinction \tab \code{lambda}, \code{mu} \cr
  \code{two-rate} \tab One shift \tab \code{lambda1}, \code{lambda2}, \code{shift} \cr
  \code{exp-birth} \tab \code{lambda * exp(alpha * t)} \tab \code{lambda}, \code{alpha}, \code{mu} \cr
  \code{skyline} \tab A pulled rate of any shape \tab \code{pulled1}, \code{pulled2}, \dots \cr
  \code{power} \tab \code{lambda * N^-x} \tab \code{lambda}, \code{x} \cr
  \code{logistic} \tab \code{lambda * (1 - N/K)} \tab \code{lambda}, \code{K} \cr
  \code{rate-jumps} \tab Its own, with jumps \tab \code{lambda}, \code{spread}, \code{switching}, \code{turnover} \cr
  \code{rate-drift} \tab Its own, drifting \tab \code{lambda}, \code{spread}, \code{drift}, \code{turnover} \cr
  \code{trend-free} \tab Bursts over any smooth trend \tab \code{nu}
}
\code{two-rate-extinction}, \code{power-extinction} and \code{logistic-extinction} add \code{mu}. In
\code{exp-death} and \code{exp-both}, extinction is \code{mu * exp(beta * t)}. \code{rate-jumps-trend}
and \code{rate-drift-trend} add \code{alpha}. \code{fractional-yule}, \code{fractional-power},
\code{fractional-logistic} and \code{fractional-birth-death} add \code{nu}.
}
\value{
A list of class \code{phylofy_fit}. Among its parts are:
  \item{estimates}{A data frame of the estimates and their intervals, in which an open end is
    infinite. A posterior's are the medians of its trees, with intervals that carry their spread
    and their own doubt. Clades have their own rows.}
  \item{loglik, aic, k, converged, age}{For one tree. \code{age} is that of its crown or stem.}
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

climate <- data.frame(age = c(0, 5, 20), temp = c(14, 16, 21))
fit(tree, birth = ~ a * exp(b * temp), covariates = list(temp = climate), start = c(a = 0.3, b = 0))

clades <- list(old = tree, young = ape::rphylo(30, birth = 1, death = 0))
coef(fit(clades, model = "yule", species = c(old = 89, young = 40)))
}
