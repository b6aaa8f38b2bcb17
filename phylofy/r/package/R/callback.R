# An R function as Python calls it. reticulate's own wrapper would hide its arguments, turn an
# integer NA into a number, and need NumPy for a matrix. Only base R is in sight here, because
# the library also runs this file for those who call it through reticulate alone.

for_python <- function(f) {
  # Python knows these words, and takes any other error for a fault of the function.
  stopped <- function(condition) stop("phylofy was interrupted", call. = FALSE)
  reticulate::r_to_py(function(...) tryCatch(f(...), interrupt = stopped), convert = TRUE)
}

with_formals <- function(f) {
  numbers <- function(...) {
    result <- suppressWarnings(f(...))
    if (is.numeric(result) || (is.logical(result) && all(is.na(result)))) as.double(result)
    else stop("your function returned ", class(result)[1], ", not numbers", call. = FALSE)
  }
  arguments <- if (is.primitive(f)) list() else as.list(formals(f))
  others <- arguments[-1]
  others <- others[names(others) != "..."]
  has_default <- lapply(others, function(default) !identical(default, quote(expr = )))
  handed <- for_python(numbers)
  reticulate::py_set_attr(handed, "r_has_default", has_default)
  reticulate::py_set_attr(handed, "r_variable", c(names(arguments), "")[1])
  handed
}
