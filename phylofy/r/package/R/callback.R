# An R function as Python calls it. reticulate's own wrapper would hide its arguments, turn an
# integer NA into a number, and need NumPy for a matrix. Only base R is in sight here, because
# the library also runs this file for rpy2, and for those who call it through reticulate alone.

for_python <- function(f, name = NULL) {
  # Python knows these words, and takes any other error for a fault of the function.
  stopped <- function(condition) stop("phylofy was interrupted", call. = FALSE)
  failed <- function(error) {
    stop(if (length(name)) paste0("in `", name, "`, "), conditionMessage(error), call. = FALSE)
  }
  called <- function(...) tryCatch(f(...), error = failed, interrupt = stopped)
  reticulate::r_to_py(called, convert = TRUE)
}

# `name` is that of the argument that `f` was given as.
with_formals <- function(f, name = NULL) {
  arguments <- if (is.primitive(f)) list() else as.list(formals(f))
  others <- arguments[-1]
  others <- others[names(others) != "..."]
  has_default <- lapply(others, function(default) !identical(default, quote(expr = )))
  at_each <- mapped(f)
  handed <- for_python(f, name)
  reticulate::py_set_attr(handed, "r_has_default", has_default)
  reticulate::py_set_attr(handed, "r_variable", c(names(arguments), "")[1])
  as_bytes <- function(...) writeBin(at_each(...), raw())
  reticulate::py_set_attr(handed, "r_mapped", for_python(as_bytes, name))
  handed
}

# Many calls of `f` in one crossing, which costs far more than a call does. `each` has arguments
# with a value for each call, and `shared` the vectors that all get. Each gives `size` numbers.
mapped <- function(f) {
  used <- all.names(body(f))
  function(each, shared, size) {
    results <- suppressWarnings(
      if (length(each)) .mapply(f, each, shared) else list(do.call(f, shared))
    )
    # One number will do for a whole vector only if the function never looks at it.
    is_steady <- !is.primitive(f) && !any(c(names(formals(f))[1], names(shared)) %in% used)
    counts <- lengths(results)
    for (count in counts[counts != size & !(counts == 1 & is_steady)]) {
      stop("your function returned ", count, " values in place of ", size, call. = FALSE)
    }
    results[counts != size] <- lapply(results[counts != size], rep, size)
    as_numbers(unlist(results, use.names = FALSE))
  }
}

as_numbers <- function(x) {
  if (is.numeric(x) || (is.logical(x) && all(is.na(x)))) return(as.double(x))
  stop("your function returned ", class(x)[1], ", not numbers", call. = FALSE)
}
