\name{phylofy_results}
\alias{phylofy_results}
\alias{print.phylofy}
\alias{summary.phylofy}
\alias{print.summary.phylofy}
\alias{coef.phylofy}
\alias{confint.phylofy}
\alias{vcov.phylofy}
\alias{logLik.phylofy}
\alias{nobs.phylofy}
\alias{AIC.phylofy}
\alias{BIC.phylofy}
\alias{plot.phylofy}
\alias{as.data.frame.phylofy}
\alias{logLik.yule}
\alias{logLik.birthdeath}
\title{Results and Their Methods}
\description{
A result is a plain list. It can be saved, and its methods then work in an R with no Python.
\code{print} gives the answer, and \code{summary} adds the tables, the warnings and the seed.
}
\usage{
\method{coef}{phylofy}(object, ...)
\method{confint}{phylofy}(object, parm, level = object$level, ..., bootstrap = FALSE)
\method{vcov}{phylofy}(object, ...)
\method{logLik}{phylofy}(object, ...)
\method{nobs}{phylofy}(object, ...)
\method{AIC}{phylofy}(object, ..., k = 2)
\method{plot}{phylofy}(x, which = 1, ...)
\method{as.data.frame}{phylofy}(x, row.names = NULL, optional = FALSE, ..., rows = NULL)
}
\arguments{
  \item{object, x}{A result.}
  \item{parm}{Parameters, by name or number.}
  \item{level}{For another level than its own, the fit of one tree is made again, which needs
    Python.}
  \item{bootstrap}{Whether to give the bootstrap's intervals.}
  \item{k}{The penalty for each parameter.}
  \item{which}{The figures to draw, by number or name: see below.}
  \item{rows}{The name of any data frame in the result. By default it is the main table of one tree,
    \code{"trees"} for a set, and \code{"tips"} for \code{\link{lineages}}.}
  \item{row.names, optional}{As in \code{\link{as.data.frame}}.}
  \item{\dots}{For \code{AIC}, more fits. For \code{plot}, \code{legend = FALSE} and the arguments
    of \code{\link{plot.default}} for the frame, such as \code{main}, \code{ylim} and \code{log}. A
    tree takes those of \code{\link[ape]{plot.phylo}}, and a \code{palette}: some colours, a function
    such as \code{heat.colors}, or a name in \code{\link[grDevices]{hcl.pals}}.}
}
\details{
\code{coef} includes parameters that were fixed, or that follow from the others, as
\code{net_rate} does. For clades it is a matrix with a row for each. \code{vcov} is asymptotic.

\code{vcov}, \code{logLik}, \code{nobs} and \code{AIC} are for one tree. \code{nobs} counts the
complete waits, which for a crown tree are two fewer than the tips.

The likelihoods are on the scale of \pkg{ape} and \pkg{phytools}. This package gives \code{logLik} a
method for \code{\link[ape]{yule}}, \code{\link[ape]{yule.time}} and \code{\link[ape]{birthdeath}},
so that \code{AIC} can list those beside ours. It warns where fits cannot be compared. That includes
a tree with tied ages, which other packages take as exact.
}
\section{Figures}{
The first that a result has is drawn by default.
\tabular{ll}{
  A fit of one tree \tab \code{rates}, \code{waits}, \code{quantiles} \cr
  A fit of a set \tab \code{rates}, with \code{curves = TRUE}; and each parameter \cr
  A comparison \tab \code{tree}, if lineages differ; \code{weights}; \code{rates} \cr
  A comparison of clades \tab \code{rate}, \code{net_rate}, \code{nu} \cr
  Lineages \tab \code{tree}, or for clades \code{rate} \cr
  A diagnosis \tab \code{quantiles} \cr
  A study \tab \code{power} or \code{coverage}; each parameter, as \code{mu} and \code{mu-coverage}
}
}
\value{
\code{plot} returns its figures' captions, invisibly.

Every result has its \code{call}, \code{warnings}, \code{seed} and \code{version}, and the keys that
\file{docs/reference.md} in phylofy's source lists for the JSON, with \code{NA} for null. One that is not a study also has:
  \item{kind}{\code{"tree"}, \code{"posterior"} or \code{"clades"}.}
  \item{trees}{A data frame with a row for each tree, and the \code{error} of any that failed.}
  \item{clades}{For clades, a data frame with a row for each.}
  \item{summary}{For a set, the JSON's summary.}
  \item{tables}{Which columns of any side tables were read.}
\code{display} and \code{arguments} serve the methods, and their insides may change.
}
\examples{
set.seed(1)
tree <- ape::rphylo(60, birth = 0.3, death = 0)
yule <- fit(tree, model = "yule")
summary(yule)
confint(yule, level = 0.9)
AIC(yule, ape::yule(tree))
plot(yule, "quantiles")

posterior <- c(tree, tree, tree)
as.data.frame(fit(posterior, model = "yule", burnin = 1))[c("name", "lambda", "aic")]
}
