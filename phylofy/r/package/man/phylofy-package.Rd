\name{phylofy-package}
\alias{phylofy-package}
\alias{phylofy}
\docType{package}
\title{Speciation Rates and Bursts from Dated Trees}
\description{
\tabular{ll}{
  \code{\link{compare}} \tab How fast did the clade split? Did that change, or come in bursts? \cr
  \code{\link{lineages}} \tab Which clades were faster, and what is each tip's rate? \cr
  \code{\link{fit}} \tab One model, built in or your own. \cr
  \code{\link{diagnose}} \tab Does it describe the tree? \cr
  \code{\link{study}} \tab What can a tree of this size show? \cr
  \code{\link{report}} \tab One HTML file, with figures and a methods paragraph.
}
}
\section{Python}{
The work is done by the Python library of the same name, which starts at the first call. The
Python is the one that you have chosen for \pkg{reticulate}, as with \env{RETICULATE_PYTHON}; or
else one that has phylofy; or else one that \pkg{reticulate} 1.41 or later sets up, from the place
that this package was installed from. Saved results need no Python.
}
\section{Conditions}{
Errors have the class \code{phylofy_error}, and warnings \code{phylofy_warning}. In a set of trees,
one that cannot be used gives a warning, and keeps its row with an \code{error}.
}
\section{Seeds}{
A function that simulates takes one number from R's generator as its seed, unless it is given
\code{rng}. Until that generator has been seeded or used, tests take their seed from the tree, as
Python and the command line do, and a study or a bootstrap draws its own.
}
\references{
Cahoy, D. O. and Polito, F. (2014). Parameter estimation for fractional birth and fractional death
processes. \emph{Statistics and Computing}.
}
\keyword{package}
