\name{report}
\alias{report}
\title{Write a Report}
\description{
Writes one self-contained HTML file with the verdict of \code{\link{compare}}, figures, checks of
the model, a cross-check with R's own packages and a methods paragraph.
}
\usage{
report(source, file = "report.html", ..., species = NULL, sampling = NULL,
       model = NULL, m = NULL, q = NULL, case = NULL, birth = NULL,
       death = NULL, start = NULL, fixed = NULL, simulations = NULL,
       unit = NULL, rng = NULL, jobs = 1, progress = TRUE)
}
\arguments{
  \item{source}{\aboutSource}
  \item{file}{Where to write. A file that is there is replaced only when the new one is complete.}
  \item{\dots}{The other arguments of \code{\link{fit}} and \code{\link{compare}}.}
  \item{species, sampling}{\aboutSampling}
  \item{model}{A model to feature, in place of the one that the tests choose.}
  \item{m, q, case}{\aboutFamily}
  \item{birth, death}{\aboutBirth}
  \item{start, fixed}{\aboutStart}
  \item{simulations}{\aboutSimulations}
  \item{unit}{\aboutUnit}
  \item{rng}{The seed, as in \code{\link{compare}}. The report gives it, with the call.}
  \item{jobs}{\aboutJobs}
  \item{progress}{\aboutProgress}
}
\value{\code{file}, invisibly, with the text of the verdict as its attribute \code{verdict}.}
\examples{
set.seed(1)
tree <- ape::rphylo(30, birth = 0.3, death = 0)
page <- report(tree, tempfile(fileext = ".html"), simulations = 19)
attr(page, "verdict")
if (interactive()) utils::browseURL(page)
}
