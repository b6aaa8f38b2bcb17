# The functions that users call. Each gathers its arguments, and Python does the rest.

fit <- function(source, rates = NULL, ..., model = NULL, species = NULL, sampling = NULL,
                m = NULL, q = NULL, case = NULL, rate = NULL, birth = NULL, death = NULL,
                start = NULL, fixed = NULL, method = "ml", level = 0.95, bootstrap = 0, unit = NULL,
                rng = NULL, jobs = 1, progress = TRUE) {
  arguments <- gathered(environment(), substitute(source), ...)
  if (isTRUE(bootstrap > 0)) arguments <- seeded(arguments)
  result <- analysis("fit", arguments, match.call(), progress)
  # `confint` at another level and `diagnose` start again from these.
  if (result$kind == "tree") {
    result$arguments <- arguments
    for (method in names(result$fits)) {
      result$fits[[method]]$arguments <- replace(arguments, "method", method)
    }
  }
  result
}

compare <- function(source, ..., species = NULL, sampling = NULL, models = NULL, families = NULL,
                    m = NULL, q = NULL, case = NULL, birth = NULL, death = NULL, start = NULL,
                    fixed = NULL, simulations = NULL, unit = NULL, rng = NULL, jobs = 1,
                    progress = TRUE) {
  arguments <- gathered(environment(), substitute(source), ...)
  analysis("compare", seeded(arguments), match.call(), progress)
}

lineages <- function(source, ..., species = NULL, sampling = NULL, groups = NULL, model = NULL,
                     fixed = NULL, unit = NULL, rng = NULL, jobs = 1, progress = TRUE) {
  arguments <- gathered(environment(), substitute(source), ...)
  result <- analysis("lineages", seeded(arguments), match.call(), progress)
  if (result$kind == "tree" && inherits(source, "phylo") &&
      length(source$tip.label) == length(result$tip_rates)) {
    result <- on_tree(result, source)
  }
  if (is.null(result[["tree"]])) result["tree"] <- list(NULL)  # or `$tree` would find `trees`
  result
}

# In the very terms of the user's tree. phylofy keeps no node of one child, and no NA as a label.
on_tree <- function(result, tree) {
  if (is.null(result[["tree"]])) result$tree <- tree
  labels <- as.character(tree$tip.label)
  result$tree$tip.label <- result$tips$tip <- names(result$tip_rates) <- labels
  result$branches[c("parent", "node")] <- as.data.frame(tree$edge)
  result$branches$tip <- labels[tree$edge[, 2]]
  result
}

diagnose <- function(fit, ..., model = NULL, species = NULL, sampling = NULL, simulations = NULL,
                     rng = NULL, jobs = 1, progress = TRUE) {
  arguments <- gathered(environment(), substitute(fit), ...)
  arguments <- seeded(arguments)
  if (!inherits(fit, "phylofy_fit")) return(analysis("diagnose", arguments, match.call(), progress))
  running <- c("simulations", "rng", "jobs")
  if (length(setdiff(names(arguments), c("source", "label", running)))) {
    refuse("this is a fit already. Give the model and its options to fit() instead.",
           call = sys.call())
  }
  again <- arguments_of(fit, "Give diagnose() the trees and the model.")
  again[c(running, "bootstrap", "curves")] <- NULL
  again$method <- fit$method
  result <- analysis("diagnose", c(again, arguments[intersect(running, names(arguments))]),
                     match.call(), progress)
  require_same_fit(result$fit, fit)
  result
}

study <- function(source = NULL, rates = NULL, ..., model = NULL, params = NULL, nu = NULL,
                  tips = NULL, events = NULL, m = NULL, q = NULL, case = NULL, rate = NULL,
                  birth = NULL, death = NULL, replicates = NULL, fit = NULL, power = FALSE,
                  rng = NULL, jobs = 1, progress = TRUE) {
  arguments <- gathered(environment(), substitute(source), ...)
  analysis("study", seeded(arguments), match.call(), progress)
}

report <- function(source, file = "report.html", ..., species = NULL, sampling = NULL,
                   model = NULL, m = NULL, q = NULL, case = NULL, birth = NULL, death = NULL,
                   start = NULL, fixed = NULL, simulations = NULL, unit = NULL, rng = NULL,
                   jobs = 1, progress = TRUE) {
  call <- match.call()
  if (!is.character(file) || length(file) != 1 || is.na(file) || !nzchar(file)) {
    refuse("`file` must be one path, such as \"report.html\".", call = call)
  }
  file <- path.expand(file)
  arguments <- gathered(environment(), substitute(source), ...)
  arguments$call <- call_text(call, "report")
  invisible(structure(file, verdict = asked("report", seeded(arguments), call, progress)))
}

# The caller's named arguments and its `...`, without those that are NULL. Its first is the source.
gathered <- function(.frame, .expression, ...) {
  names <- setdiff(names(formals(sys.function(sys.parent()))), c("...", "progress"))
  arguments <- lapply(stats::setNames(nm = names), get, envir = .frame)
  names(arguments)[1] <- "source"
  if (is.null(arguments$source) && !"params" %in% names) {
    refuse("`source` is NULL. Give trees, branching times or a path.", call = sys.call(-1))
  }
  arguments$label <- label_of(.expression, arguments$source)
  Filter(Negate(is.null), c(arguments, list(...)))
}

analysis <- function(command, arguments, call, progress) {
  result <- asked(command, arguments, call, progress)
  result$call <- call
  result
}

# As one line, without the seed or the data that `do.call` puts into a call.
call_text <- function(call, name) {
  parts <- lapply(as.list(call)[-1], function(part) {
    if (is.language(part) || is.function(part) || utils::object.size(part) < 2000) part
    else quote(...)
  })
  text <- deparse(as.call(c(as.name(name), parts[names(parts) != "rng"])), width.cutoff = 500)
  paste(trimws(text), collapse = " ")
}

arguments_of <- function(fit, remedy) {
  if (is.null(fit[["arguments"]])) {
    refuse("only what fit() gives for one tree can be fitted again. ", remedy, call = sys.call(-1))
  }
  fit[["arguments"]]
}

require_same_fit <- function(again, fit) {
  if (!isTRUE(all.equal(again$params, fit$params, tolerance = 1e-4))) {
    refuse("the fit now gives other estimates, so its file or a variable that its functions use ",
           "has changed. Call fit() again.", call = sys.call(-1))
  }
}
