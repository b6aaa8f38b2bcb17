\name{phylofy_options}
\alias{phylofy_options}
\title{More Options}
\description{
The functions take these through \code{\dots}, under the names that they have in Python. One that a
function cannot use is an error.
}
\section{Trees}{
\describe{
  \item{\code{burnin}, \code{thin}}{Skip a share or a count of a posterior's trees, and keep every
    so-manyth of the rest.}
  \item{\code{tree}}{One tree of a set, by its number or name.}
  \item{\code{drop}, \code{clade}}{The names of tips to remove, and of tips whose smallest clade is
    kept.}
  \item{\code{clades}}{A table of tips and clades, into which each tree is cut.}
  \item{\code{prune_extinct}, \code{tolerance}}{Remove the tips that end before the present by more
    than this share of the tree's height (0.001).}
  \item{\code{stem}, \code{stem_age}}{Count the root edge as a first wait, or condition on a stem of
    this age.}
  \item{\code{scale}}{Multiply every time by this.}
  \item{\code{input}, \code{n0}}{Numbers are \code{"ages"}, \code{"waits"} or \code{"events"}, and
    \code{n0} is the starting population of a death process.}
  \item{\code{column}, \code{by}}{In a table, the column of numbers, and the one that tells trees
    apart.}
  \item{\code{decimal}, \code{encoding}, \code{reader}}{For files: the decimal mark, the encoding,
    and \code{"dendropy"} for another parser of Newick.}
}
}
\section{Models}{
\describe{
  \item{\code{scheme}}{Species were sampled at random (\code{"uniform"}), or to keep the oldest
    splits (\code{"diversified"}).}
  \item{\code{groups}}{Each tip's clade: see \code{\link{lineages}}.}
  \item{\code{shift_ages}, \code{shifts}, \code{shifting}}{Epochs that meet at these ages, or at
    this number of ages to be found; and the parameters that differ among them.}
  \item{\code{mass_extinction}}{Ages, each of which adds a \code{survival}.}
  \item{\code{ties}, \code{resolution}}{Tied ages are taken as rounded (\code{"round"}) to this
    step, by default the smallest other wait, or are left out (\code{"drop"}).}
  \item{\code{first_index}}{The \code{j} of the first wait.}
  \item{\code{curves}}{In \code{\link{fit}}, pool a posterior's rates through time.}
}
}
\section{Your own rates}{
\describe{
  \item{\code{bounds}}{Limits by name, as in \code{list(a = c(0, Inf))}.}
  \item{\code{inverse}}{The inverse of \code{m}, which is otherwise found numerically.}
  \item{\code{covariates}, \code{smooth}}{A named list of tables of ages and values, which
    \code{birth} and \code{death} use by name; and a width over which to average them.}
  \item{\code{switching}}{With a number or a name in \code{birth} for each hidden class of lineages,
    the rate at which a lineage draws its class afresh.}
  \item{\code{name}}{A label for your model or family.}
}
A function may be written for vectors, which is quicker, or for one value. Each result must depend
on its own input alone. Its warnings are not shown, since the search tries wild values. An argument
with a default is a parameter only if \code{start} or \code{fixed} names it. A formula is read and never evaluated, so it
knows only arithmetic and functions such as \code{log}, \code{exp} and \code{max}, and any other
name in it is a parameter.
}
\section{Tables}{
A table is a data frame, a named vector or a path. Where its columns are in doubt, name them, as in
\code{list(table = climate, age = "Ma", value = "temp")}. A clade finds its row in \code{species} by
its name in the list, and a lone tree by that of its variable or its file.
}
