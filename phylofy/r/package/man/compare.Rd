\name{compare}
\alias{compare}
\title{How Fast a Clade Split, and What Else the Tree Shows}
\description{
Ranks models by AIC, and tests whether lineages differ, whether the rate changed, and for
extinction and bursts. It prints a verdict to quote.
}
\usage{
compare(source, ..., species = NULL, sampling = NULL, models = NULL,
        families = NULL, m = NULL, q = NULL, case = NULL, birth = NULL,
        death = NULL, start = NULL, fixed = NULL, simulations = NULL,
        unit = NULL, rng = NULL, jobs = 1, progress = TRUE)
}
\arguments{
  \item{source}{\aboutSource}
  \item{\dots}{\aboutOptions}
  \item{species, sampling}{\aboutSampling}
  \item{models}{The rows of the table, in place of the usual ones: names as in \code{\link{fit}},
    \code{"all"}, or your own, each a list of the arguments that describe it, such as
    \code{list(birth = "a*exp(b*t)", start = c(a = 0.1, b = 0))}. Names label the rows.}
  \item{families}{Rate families to add, in the same way: \code{list(mine = list(m = log, q = sqrt,
    case = 1))}. Each has a row with bursts and one without.}
  \item{m, q, case}{\aboutFamily}
  \item{birth, death}{\aboutBirth}
  \item{start, fixed}{\aboutStart Both are for your own model or family, which joins the rows.}
  \item{simulations}{\aboutSimulations}
  \item{unit}{\aboutUnit}
  \item{rng}{\aboutRng}
  \item{jobs}{\aboutJobs}
  \item{progress}{\aboutProgress}
}
\value{
A list of class \code{phylofy_comparison}. Among its parts are:
  \item{verdict}{The text that it prints.}
  \item{estimates}{The verdict's \code{rate} and \code{net_rate}: speciation, and speciation less
    extinction, at the present. Their 95\% intervals allow for the doubt about the model.
    \code{coef} and \code{confint} give these.}
  \item{lineages, rate_change, extinction, test}{Each test's answer and \code{p_value}; the last is
    for bursts. For clades, they are columns of \code{clades}.}
  \item{models}{A data frame with a row for each model.}
  \item{chosen, fit}{The model that the tests chose, and for one tree its \code{\link{fit}}.
    \code{logLik} and \code{AIC} give that model's. Its rates take that one model and its best
    parameters as right, so they differ from the verdict's.}
}
\seealso{\seeMethods}
\examples{
set.seed(1)
tree <- ape::rphylo(40, birth = 0.3, death = 0)
found <- compare(tree, unit = "Myr")
found
confint(found)
plot(found)
}
