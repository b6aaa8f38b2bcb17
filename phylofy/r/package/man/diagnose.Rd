\name{diagnose}
\alias{diagnose}
\title{Check Whether a Model Describes the Tree}
\description{
Checks the waits between splits for their spread, their independence and any trend that the model
has missed. The checks are calibrated by simulating from the fit and fitting again.
}
\usage{
diagnose(fit, ..., model = NULL, species = NULL, sampling = NULL,
         simulations = NULL, rng = NULL, jobs = 1, progress = TRUE)
}
\arguments{
  \item{fit}{What \code{\link{fit}} gave for one tree, or any \code{source} that it takes.}
  \item{\dots, model, species, sampling}{With a source, the arguments of \code{\link{fit}}.}
  \item{simulations}{The number of trees to simulate, by default 499.}
  \item{rng}{\aboutRng}
  \item{jobs}{\aboutJobs}
  \item{progress}{\aboutProgress}
}
\value{
A list of class \code{phylofy_diagnosis}. For one tree it has the \code{verdict}, a \code{p_value}
for the checks together, whether the model is \code{rejected} at the 5\% level, a data frame of the
\code{checks}, and the \code{fit}. For a set it has the \code{rejected_share}.
}
\seealso{\seeMethods}
\examples{
set.seed(1)
tree <- ape::rphylo(60, birth = 0.3, death = 0)
checked <- diagnose(fit(tree, model = "yule"))
checked
plot(checked)
}
