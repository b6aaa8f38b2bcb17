# Run once in the R session that hosts phylofy. reticulate's own conversion keeps only the last
# of members that share a name, turns an integer NA into -2147483648 and a logical one into TRUE,
# and drops classes, attributes and a function's arguments. So R gets each of phylofy's functions
# inside a wrapper that hands values over whole. Other Python functions are left as they are.
# `with_formals` is the R package's, in package/R/callback.R.

is_python <- function(x) inherits(x, "python.builtin.object")

holds_trees <- function(x) {
  if (is_python(x) || is.data.frame(x)) return(FALSE)
  if (inherits(x, c("phylo", "multiPhylo", "phylo4", "treedata"))) return(TRUE)
  is.list(x) && length(x) > 0 &&
    (inherits(x[["phy"]], "phylo") || all(vapply(x, holds_trees, NA)))
}

# A double's NA arrives as NaN, and a logical column must not become one of numbers.
with_gaps_kept <- function(x) {
  if (is.factor(x) || !is.atomic(x) || !anyNA(x)) return(x)
  if (is.integer(x) || (is.logical(x) && all(is.na(x)))) storage.mode(x) <- "double"
  if (is.logical(x)) storage.mode(x) <- "character"
  x
}

handed_over <- function(x) {
  if (is_python(x)) return(x)
  if (is.function(x)) return(with_formals(x))
  if (holds_trees(x)) {
    host <- reticulate::import("phylofy.r.host", convert = FALSE)
    return(host$Serialised(serialize(x, NULL)))
  }
  if (!is.list(x)) return(with_gaps_kept(x))
  if (is.data.frame(x)) {
    x <- as.data.frame(x)
    names(x) <- make.unique(names(x))
    x[] <- lapply(x, with_gaps_kept)
    return(x)
  }
  if (repeated <- anyDuplicated(names(x))) {
    name <- names(x)[repeated]
    shared <- if (nzchar(name)) paste("the name", sQuote(name, FALSE)) else "no name"
    stop("several members of a list have ", shared, ". Give each its own name.", call. = FALSE)
  }
  lapply(x, handed_over)
}

refuse_lone_na <- function(arguments) {
  for (name in names(arguments)) {
    value <- arguments[[name]]
    if (nzchar(name) && is.atomic(value) && length(value) == 1 && is.na(value))
      stop(name, " is NA. Give a value, or leave it out.", call. = FALSE)
  }
}

# A DataFrame's attrs, such as a set's summary, become the data frame's attributes.
handed_back <- function(result) {
  value <- reticulate::py_to_r(result)
  if (is.data.frame(value)) {
    extras <- reticulate::py_to_r(reticulate::py_get_attr(result, "attrs"))
    for (name in names(extras)) attr(value, name) <- extras[[name]]
  }
  if (is.null(value)) invisible(value) else value
}

wrapper <- function(x) {
  module <- reticulate::py_get_attr(x, "__module__", silent = TRUE)
  module <- if (is.null(module)) "" else reticulate::py_str(module)
  if (!startsWith(module, "phylofy.") || startsWith(module, "phylofy.r.")) return(NextMethod())
  wrapped <- function(...) {
    arguments <- list(...)
    refuse_lone_na(arguments)
    arguments <- lapply(arguments, handed_over)
    converts <- !is_python(x$`__module__`)
    # py_call leaves the result in Python, but would take an argument called x for its own.
    partial <- reticulate::import("functools", convert = converts)$partial
    bind <- function(...) partial(x, ...)
    result <- reticulate::py_call(do.call("bind", arguments))
    if (converts) handed_back(result) else result
  }
  attributes(wrapped) <- attributes(x)
  wrapped
}

for (kind in paste0("python.builtin.", c("function", "method", "type")))
  registerS3method("py_to_r_wrapper", kind, wrapper, asNamespace("reticulate"))
