# An R function as Python calls it. reticulate's own wrapper would hide its arguments, turn an
# integer NA into a number, and need NumPy for a matrix. Only base R is in sight here, because
# the library also runs this file for those who call it through reticulate alone.

for_python <- function(f) {
  # Python knows these words, and takes any other error for a fault of the function.
  stopped <- function(condition) stop("phylofy was interrupted", call. = FALSE)
  reticulate::r_to_py(function(...) tryCatch(f(...), interrupt = stopped), convert = TRUE)
}

with_formals <- function(f) {
  numbers <- function(...) as_numbers(suppressWarnings(f(...)))
  arguments <- if (is.primitive(f)) list() else as.list(formals(f))
  others <- arguments[-1]
  others <- others[names(others) != "..."]
  has_default <- lapply(others, function(default) !identical(default, quote(expr = )))
  handed <- for_python(numbers)
  reticulate::py_set_attr(handed, "r_has_default", has_default)
  reticulate::py_set_attr(handed, "r_variable", c(names(arguments), "")[1])
  reticulate::py_set_attr(handed, "r_mapped", for_python(mapped(f)))
  handed
}

as_numbers <- function(x) {
  if (is.numeric(x) || (is.logical(x) && all(is.na(x)))) return(as.double(x))
  stop("your function returned ", class(x)[1], ", not numbers", call. = FALSE)
}

# Many calls of `f` in one crossing, which costs far more than a call does. `each` has arguments
# with a value for each call, and `shared` the others. Each call gives `size` numbers, as bytes.
mapped <- function(f) function(each, shared, size) {
  results <- suppressWarnings(.mapply(f, each, shared))
  counts <- lengths(results)
  for (count in counts[counts != 1 & counts != size]) {
    stop("your function returned ", count, " values for ", size, " inputs", call. = FALSE)
  }
  writeBin(unlist(lapply(results, function(x) rep_len(as_numbers(x), size))), raw())
}
