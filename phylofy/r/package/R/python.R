# Starting the Python that does the work. Nothing here runs until a function needs it.

started <- new.env(parent = emptyenv())

# The Python function that answers every call, unconverted.
python_entry <- function() {
  if (is.null(started$entry)) {
    if (reticulate::py_available()) check_running_python() else start_python()
    started$entry <- imported_entry()
  }
  started$entry
}

# The user's choice, or else a Python that has phylofy, or else one that reticulate sets up.
start_python <- function() {
  choice <- users_choice()
  if (is.list(choice)) {
    found <- examined(choice$python)
    if (found$state != "ready") refuse_choice(found, choice$forced)
    return(start_this(found$python, by_path = identical(choice$forced, "RETICULATE_PYTHON")))
  }
  if (!is.null(choice) || (can_require() && user_has_required())) return(start_required())
  found <- best_python()
  if (found$state == "ready") return(start_this(found$python, by_path = TRUE))
  if (can_require()) start_required(found) else refuse_search(found)
}

# Unless `by_path`, reticulate already knows that `python` is the one.
start_this <- function(python, by_path) {
  variables <- if (by_path) c(RETICULATE_PYTHON = without_conda(python))
  tryCatch(
    without_guessing(with_variables(variables, reticulate::py_config()), stop("it did not start")),
    error = function(error) refuse_failure(python, error)
  )
}

# reticulate runs conda for a Python that conda made. That takes seconds, and fails where conda
# is not on the path. A link hides the maker. Only Windows needs conda, to find its libraries.
without_conda <- function(python) {
  is_condas <- dir.exists(file.path(dirname(dirname(python)), "conda-meta"))
  if (!is_condas || .Platform$OS.type == "windows") return(python)
  link <- file.path(tempfile("conda"), "bin", "python")
  dir.create(dirname(link), recursive = TRUE)
  if (file.symlink(normalizePath(python), link)) link else python
}

# A running Python may have been given more folders, and reticulate can add to one of its own.
check_running_python <- function() {
  examine <- function() {
    folders <- setdiff(unlist(reticulate::import("sys")$path), "")
    path <- c(PYTHONPATH = paste(folders, collapse = .Platform$path.sep))
    with_variables(path, examined(reticulate::py_config()$python))
  }
  found <- examine()
  if (found$state == "absent" && isTRUE(reticulate::py_config()$ephemeral)) {
    require_phylofy()
    found <- examine()
  }
  if (found$state != "ready") refuse_choice(found, "already running")
}

imported_entry <- function() {
  tryCatch({
    # reticulate puts the working directory first, where a folder called phylofy would hide ours.
    code <- "import sys; sys.path.sort(key=lambda folder: folder == '')"
    reticulate::py_run_string(code, local = TRUE, convert = FALSE)
    reticulate::py_get_attr(reticulate::import("phylofy.from_r.entry", convert = FALSE), "answer")
  }, error = function(error) refuse_failure(reticulate::py_config()$python, error))
}
