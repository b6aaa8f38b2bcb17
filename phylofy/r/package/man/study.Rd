\name{study}
\alias{study}
\title{What Data of a Given Size Can Show}
\description{
Simulates from a model or a rate family, fits each replicate, and measures the bias and error of the
estimates and the coverage of the intervals. It can also measure the power of \code{\link{compare}}.
}
\usage{
study(source = NULL, rates = NULL, ..., model = NULL, params = NULL, nu = NULL,
      tips = NULL, events = NULL, m = NULL, q = NULL, case = NULL, rate = NULL,
      birth = NULL, death = NULL, replicates = NULL, fit = NULL, power = FALSE,
      rng = NULL, jobs = 1, progress = TRUE)
}
\arguments{
  \item{source}{One tree, if any. Whatever is left out then comes from the model's fit to it.}
  \item{rates, model}{A built-in rate family or model to draw from, as in \code{\link{fit}}.}
  \item{\dots}{The options of \code{\link{fit}}, for each replicate; but \code{method} is by default
    \code{"all"}, and \code{resolution} rounds the drawn ages. Also \code{age}, the crown age;
    \code{max_events}, at which a run by age is stopped; and \code{simulations}, for the power.}
  \item{params, nu}{The true values: a named vector, and the order of a fractional process.}
  \item{tips, events}{One or more sizes, in tips or in waits.}
  \item{m, q, case}{\aboutFamily}
  \item{rate}{\aboutRate}
  \item{birth, death}{\aboutBirth}
  \item{replicates}{The number of each size: by default 1000, or 100 with \code{power}.}
  \item{fit}{Other models or families to fit, given as the \code{models} of \code{\link{compare}}
    are. \code{"drawn"} is the one that is drawn.}
  \item{power}{Whether to run \code{\link{compare}} on each replicate too.}
  \item{rng}{\aboutRng}
  \item{jobs}{\aboutJobs}
  \item{progress}{\aboutProgress}
}
\value{
A list of class \code{phylofy_study}, with the \code{truth}, \code{n_replicates}, and data frames of
the \code{estimates}, the \code{power}, the \code{failures} and the \code{replicates}.
}
\seealso{\seeMethods}
\examples{
set.seed(1)
found <- study(model = "birth-death", params = c(lambda = 1, mu = 0.5),
               tips = c(30, 120), replicates = 50)
found
plot(found, "mu")
}
