# The R package's time beside Python's, in one process and on the same trees.
#
#     Rscript scripts/benchmark_r_package.R
#
# Python reads files, and R hands over its objects. Python's `fit` finds its intervals and
# its curve only when they are asked for, and R's result holds them, so both are timed.

library(phylofy)
set.seed(1)
invisible(fit(ape::rphylo(20, 1, 0), model = "yule"))
reticulate::py_run_string("
import time, warnings, numpy as np, phylofy
def seconds(code):
    with warnings.catch_warnings():
        warnings.simplefilter('ignore')
        start = time.perf_counter()
        eval(code)
        return time.perf_counter() - start
")

# The two take turns, and each one's best time counts.
race <- function(name, in_r, in_python, times = 9) {
  in_r <- substitute(in_r)
  frame <- parent.frame()
  r_seconds <- function() {
    start <- Sys.time()
    suppressWarnings(eval(in_r, frame))
    as.numeric(Sys.time() - start, units = "secs")
  }
  python <- function() vapply(in_python, reticulate::py$seconds, 0)
  best <- 1000 * apply(replicate(times, c(r_seconds(), python())), 1, min)
  cat(sprintf("%-36s R %6.0f ms; Python %s; %+.0f ms, x%.2f\n", name, best[1],
              paste(sprintf("%.0f ms", best[-1]), collapse = ", or bare "),
              best[1] - best[2], best[1] / best[2]))
}

written <- function(trees) {
  path <- normalizePath(tempfile(fileext = ".tre"), "/", mustWork = FALSE)
  ape::write.tree(trees, path, digits = 17)
  path
}

fits <- function(path, options) {
  call <- sprintf("phylofy.fit('%s', %s)", path, options)
  c(paste0(call, ".to_dict()"), call)
}

for (tips in c(200, 10000)) {
  tree <- ape::rcoal(tips)
  if (tips < 1000) tree <- ape::rphylo(tips, 0.3, 0.1)
  path <- written(tree)
  for (model in c("yule", "birth-death", if (tips < 1000) "exp-birth")) {
    race(sprintf("fit, %s, %d tips", model, tips), fit(tree, model = model),
         fits(path, sprintf("model='%s'", model)))
  }
  race(sprintf("fit, own m and q, %d tips", tips), fit(tree, m = log, q = log, case = 1),
       fits(path, "rates=phylofy.Case1(np.log, np.log)"))
}

tree <- ape::rphylo(100, 0.3, 0)
path <- written(tree)
race("fit, birth and death in R, 100 tips",
     fit(tree, birth = function(t, a, b) a * exp(b * t), death = function(t, m) m,
         start = c(a = 0.3, b = 0, m = 0.01)),
     fits(path, "model=phylofy.BirthDeath(lambda t, a, b: a * np.exp(b * t), lambda t, m: m,
                 dict(a=0.3, b=0, m=0.01))"))
whole <- function(call) paste0(sprintf(call, path), c(".to_dict()", ""))
race("compare, 100 tips", compare(tree, rng = 1), whole("phylofy.compare('%s', rng=1)"), 5)
race("lineages, 100 tips", lineages(tree, rng = 1), whole("phylofy.lineage_rates('%s', rng=1)"), 5)
race("diagnose, 100 tips", diagnose(tree, model = "yule", rng = 1),
     whole("phylofy.diagnose('%s', model='yule', rng=1)"))
race("study, 1,000 replicates", study(params = c(lambda = 1), model = "yule", tips = 50, rng = 1),
     "phylofy.study(params={'lambda': 1}, model='yule', tips=50, rng=1)", 5)

for (tips in c(100, 500)) {
  trees <- do.call(c, replicate(1000, ape::rcoal(tips), simplify = FALSE))
  nexus <- normalizePath(tempfile(fileext = ".nex"), "/", mustWork = FALSE)
  ape::write.nexus(trees, file = nexus)
  for (format in c("Newick", "Nexus")) {
    path <- if (format == "Nexus") nexus else written(trees)
    read <- if (format == "Nexus") ape::read.nexus(path) else ape::read.tree(path)
    race(sprintf("1,000 trees of %d tips, %s", tips, format),
         fit(read, model = "yule", progress = FALSE),
         sprintf("phylofy.fit_all('%s', model='yule')", path), 5)
  }
}
