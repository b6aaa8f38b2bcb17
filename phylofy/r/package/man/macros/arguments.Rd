% What several pages say of an argument. Each macro must stay on one line.
\newcommand{\aboutSource}{A dated tree (\code{phylo}, \code{treedata} or \code{phylo4}), a posterior (\code{multiPhylo}), a named list of clades, a vector of branching times, or a path. The clades are trees, posteriors or paths, or else are all branching times.}
\newcommand{\aboutOptions}{More options, by name: see \code{\link{phylofy_options}}.}
\newcommand{\aboutSampling}{The number of species in the whole clade, or the share of them in the tree. For several clades, or for those within a tree, a named vector or a data frame.}
\newcommand{\aboutFamily}{Your own rate family. With \code{j} lineages, the log of the whole clade's rate is \code{m(theta) + q(j)} in case 1, and \code{m(theta) * q(j)} in case 2. \code{m} must be monotone. Each is a function, or a formula in \code{theta} or \code{j} as text or after a tilde.}
\newcommand{\aboutRate}{Any other rate family: a function or formula of \code{j} and parameters, which have a \code{start}.}
\newcommand{\aboutBirth}{Your own rates for each lineage: numbers, or functions or formulas of the age \code{t} and parameters. With \code{N} in place of \code{t}, as a function's first argument too, they depend on the number of species alive.}
\newcommand{\aboutStart}{Named vectors: where the search starts for your own parameters, and values at which parameters are held.}
\newcommand{\aboutUnit}{The tree's unit of time, such as \code{"Myr"}, for the text, the figures and covariates.}
\newcommand{\aboutSimulations}{The most trees simulated for each test: by default 199, and up to 1999 while the answer is in doubt. With 0, fixed leads in AIC decide.}
\newcommand{\aboutRng}{The seed. By default it is drawn from R's generator, so \code{\link{set.seed}} fixes the result. The result's \code{seed} gives it again.}
\newcommand{\aboutJobs}{The number of processes, or -1 for one on each core. The result does not depend on it. An R function needs one process, and a formula does not.}
\newcommand{\aboutProgress}{Whether a run of more than a few seconds shows its progress.}
\newcommand{\seeMethods}{\code{\link{phylofy_results}} for what every result holds, and for its methods.}
