# Starting the Python that does the work. Nothing here runs until a function needs it.

started <- new.env(parent = emptyenv())

# The Python function that answers every call, unconverted.
python_entry <- function() {
  if (is.null(started$entry)) {
    module <- reticulate::import("phylofy.from_r.entry", convert = FALSE)
    started$entry <- reticulate::py_get_attr(module, "answer")
  }
  started$entry
}
