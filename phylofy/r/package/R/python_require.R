# Having reticulate, from version 1.41, set up a Python with uv, from this package's origin.

from_reticulate <- function(name) get0(name, asNamespace("reticulate"), inherits = FALSE)

can_require <- function() {
  declined <- tolower(Sys.getenv("RETICULATE_USE_MANAGED_VENV")) %in% c("no", "false", "0")
  !declined && !is.null(origin()$project) && !is.null(from_reticulate("py_require"))
}

# Packages that the user has asked for would be in no environment but a new one.
user_has_required <- function() {
  requests <- from_reticulate("py_require")()$history
  !all(vapply(requests, function(request) isTRUE(request$env_is_package), NA))
}

require_phylofy <- function() {
  if (can_require()) {
    requirement <- paste("phylofy @", as_url(origin()$project))
    from_reticulate("py_require")(requirement, python_version = ">=3.11")
  }
}

# `found` is the Python that came closest in a search, if there was one.
start_required <- function(found = NULL) {
  require_phylofy()
  tryCatch({
    python <- on_system_python(if (identical(found$state, "absent")) found$details)
    variables <- if (is.null(python)) c(RETICULATE_USE_MANAGED_VENV = "yes") else
      c(RETICULATE_PYTHON = python, RETICULATE_CHECK_REQUIRED_PACKAGES = "false")
    with_variables(variables, reticulate::py_config())
  }, error = function(error) refuse_search(best_python(), ", and uv could not set one up"))
  check_running_python()
}

# The new environment's Python if uv is told to keep to the system's Pythons, and otherwise NULL.
# Left to make it while starting, reticulate 1.46 then calls itself for minutes, and may pick a
# Python that uv cannot find. `version` is that of one on the path.
on_system_python <- function(version) {
  make <- from_reticulate("uv_get_or_create_env")
  is_told <- grepl("system", Sys.getenv("UV_PYTHON_PREFERENCE")) ||
    Sys.getenv("UV_PYTHON_DOWNLOADS") %in% c("never", "false", "0")
  if (!is_told || is.null(make)) return(NULL)
  if (is.null(version)) return(make())
  tryCatch(make(python_version = version), error = function(error) make())
}
