\name{lineages}
\alias{lineages}
\title{Faster and Slower Clades, and the Rates of Tips and Branches}
\description{
Tests whether lineages differ in their rates, names the clades that do, and estimates the rate of
every tip and branch. Neighbours share their evidence, so a rate is no test of one branch.
}
\usage{
lineages(source, ..., species = NULL, sampling = NULL, groups = NULL,
         model = NULL, fixed = NULL, unit = NULL, rng = NULL, jobs = 1,
         progress = TRUE)
}
\arguments{
  \item{source}{\aboutSource Branching times will not do here.}
  \item{\dots}{\aboutOptions}
  \item{species, sampling}{\aboutSampling}
  \item{groups}{Each tip's clade, as a vector named by the tips or a data frame. It names the
    shifts, and finds each tip's row in \code{species}. By default a tip's clade is its genus.}
  \item{model, fixed}{One of \code{"rate-jumps"}, \code{"rate-drift"}, \code{"rate-jumps-trend"}
    and \code{"rate-drift-trend"} to take the rates from, in place of an average; and a named
    vector of its parameters to hold.}
  \item{unit}{\aboutUnit}
  \item{rng}{\aboutRng}
  \item{jobs}{\aboutJobs}
  \item{progress}{\aboutProgress}
}
\value{
A list of class \code{phylofy_lineages}. Among its parts are:
  \item{verdict, supported, p_value}{Whether lineages differ.}
  \item{tip_rates}{Speciation at the present, named by the tips, in the order of the first tree's
    \code{tip.label}. \code{coef} gives the same, and \code{confint} its intervals. Each is a
    geometric mean over what the rate may be, so they average less than a verdict's plain mean.}
  \item{tips, shifts}{Data frames with more of each tip, and of each clade that shifted. A
    posterior's are pooled over its trees.}
  \item{branch_rates, branches}{For one tree, each branch's speciation rate, and a data frame with
    more, in the order of the rows of \code{edge}. \code{node} here and in \code{shifts} is the
    tree's own number, as \pkg{ape} and \pkg{ggtree} use it.}
  \item{tree}{The \code{phylo} that these line up with. It has the edges of \code{source}, unless
    that is a path or tips were removed.}
}
\seealso{\seeMethods}
\examples{
# In this simulated tree, one clade splits six times as fast as the rest.
tree <- ape::read.tree(system.file("simulated.tre", package = "phylofy"))
set.seed(1)
rates <- lineages(tree)
rates
head(rates$tip_rates)
plot(rates)
plot(tree, edge.width = 2 * rates$branch_rates / mean(rates$branch_rates))
\dontrun{
phytools::plotBranchbyTrait(tree, rates$branch_rates, mode = "edges")
}
}
