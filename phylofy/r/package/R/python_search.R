# Looking for a Python that has phylofy, without starting one in this session.

# What reticulate would start at the user's word: a list of the `python` and what `forced` it,
# "managed" for an environment of reticulate's making, or NULL.
users_choice <- function() {
  named <- path.expand(Sys.getenv("RETICULATE_PYTHON"))
  # This outranks the other ways to choose, and asking reticulate can take seconds under conda.
  if (utils::file_test("-f", named)) return(list(python = named, forced = "RETICULATE_PYTHON"))
  config <- tryCatch(
    without_guessing(reticulate::py_discover_config(), "none"),
    error = function(error) refuse(first_line(error), ". Choose another Python, or none.")
  )
  if (is.null(config)) "managed" else if (is.list(config)) config
}

# The value of `code`, or `instead` where reticulate runs out of the user's choices, and would
# begin to guess, to prompt and to download. A fallback that does not exist stops it there.
without_guessing <- function(code, instead) {
  nowhere <- tempfile("no-python")
  tryCatch(with_variables(c(RETICULATE_PYTHON_FALLBACK = nowhere), code), error = function(error) {
    if (grepl(basename(nowhere), conditionMessage(error), fixed = TRUE)) instead else stop(error)
  })
}

# The first Python that is ready, or else the one that comes closest, as `examined` gives it.
best_python <- function(folder = origin()$folder) {
  closest <- list(state = "none")
  states <- c("none", "broken", "old", "static", "absent", "new", "former", "incomplete")
  for (program in programs_to_try(folder)) {
    # The command knows its Python, whether it is a script, a link, a shim or Windows' launcher.
    is_command <- startsWith(basename(program), "phylofy")
    python <- if (is_command) utils::tail(output_of(program, "doctor", "--python"), 1) else program
    if (!isTRUE(file.exists(python))) next
    found <- examined(python)
    if (found$state == "ready") return(found)
    if (match(found$state, states) > match(closest$state, states)) closest <- found
  }
  closest
}

# The command that came with this package is first: in a checkout's .venv, or in the prefix
# that holds site-packages, which is up to three folders above it.
programs_to_try <- function(folder) {
  prefixes <- if (isTRUE(file.exists(file.path(folder, "pyproject.toml")))) ".venv" else
    c("..", "../..", "../../..")
  command <- if (.Platform$OS.type == "windows") "Scripts/phylofy.exe" else "bin/phylofy"
  programs <- c(
    file.path(folder, prefixes, command),
    own_environment(),
    Sys.which(c("phylofy", "python3", "python")),
    Sys.getenv("RETICULATE_PYTHON_FALLBACK"),
    reticulate::virtualenv_python("r-reticulate")
  )
  unique(programs[file.exists(programs)])
}

# The Python of the environment that users are told to make where there is no other.
own_environment <- function() reticulate::virtualenv_python("r-phylofy")

# A list of `python`, its `state` and the `details`. See inst/probe.py.
examined <- function(python) {
  probe <- system.file("probe.py", package = "phylofy")
  versions <- vapply(c("phylofy", "reticulate"), getNamespaceVersion, "")
  lines <- output_of(python, probe, versions, errors = TRUE)
  start <- match("phylofy is:", lines)
  said <- if (is.na(start)) c("broken", utils::tail(lines, 1)) else lines[-seq_len(start)]
  list(python = python, state = said[1], details = said[-1])
}

output_of <- function(program, ..., errors = FALSE) {
  tryCatch(
    suppressWarnings(system2(program, shQuote(c(...)), stdout = TRUE, stderr = errors)),
    error = conditionMessage
  )
}

# Evaluate `code` with these environment variables, and then put them back.
with_variables <- function(values, code) {
  before <- Sys.getenv(names(values), unset = NA, names = TRUE)
  on.exit(for (name in names(values)) {
    if (is.na(before[name])) Sys.unsetenv(name) else do.call(Sys.setenv, as.list(before[name]))
  })
  if (length(values)) do.call(Sys.setenv, as.list(values))
  code
}
