# What to tell a user whose Python will not do. `found` is as `examined` gives it.

# `found` is the user's choice, for `reason`. They can mend it, or choose one that is ready.
refuse_choice <- function(found, reason) {
  other <- best_python()
  choose <- function(python) {
    paste0("begin an R session with `Sys.setenv(RETICULATE_PYTHON = ", in_r(python), ")`")
  }
  ready <- if (other$state == "ready") other$python else if (can_require()) "managed"
  remedies <- c(repair(found), if (!is.null(ready)) choose(ready))
  if (is.null(remedies)) {
    remedies <- paste0(new_environment(other), ". Then ", choose(own_environment()))
  }
  refuse(
    "The Python at ", found$python, if (length(reason)) paste0(" (", reason, ")"), " ",
    fault_of(found), ". To go on, ", paste(remedies, collapse = ". Or "), "."
  )
}

# No Python is ready, and `found` came closest.
refuse_search <- function(found, also = "") {
  is_others <- found$state == "absent" && found$python != own_environment()
  remedy <- c(if (!is_others) repair(found), new_environment(found))[1]
  seen <- if (found$state != "none") paste0(" The one at ", found$python, " ", fault_of(found), ".")
  refuse("No Python is ready to run phylofy", also, ".", seen, " To go on, ", remedy, ".")
}

# `python` passed the probe, and then gave `error` inside R.
refuse_failure <- function(python, error) {
  refuse(
    "The Python at ", python, " could not load phylofy: ", first_line(error),
    ". Mend that, or set RETICULATE_PYTHON to another Python that has phylofy, and restart R."
  )
}

fault_of <- function(found) {
  details <- paste(utils::head(found$details, 3), collapse = ", ")
  switch(found$state,
    absent = "does not have phylofy",
    former = "has a release of phylofy that is older than this R package",
    incomplete = paste0("lacks ", details, if (length(found$details) > 3) " and more"),
    old = paste0("is version ", details, ", and phylofy needs 3.11 or later"),
    new = paste0("is version ", details, ", which this reticulate cannot load"),
    static = "has no shared library, which R needs",
    broken = paste0("does not run", if (nzchar(details)) paste0(" (", details, ")"))
  )
}

# The command that mends this Python, or NULL where it takes another.
repair <- function(found) {
  if (found$state == "new") return("run `install.packages(\"reticulate\")`, and restart R")
  if (found$state == "static" && length(found$details)) {
    return(paste0("run `sudo apt-get install ", found$details, "` in a terminal"))
  }
  project <- c(origin()$project, ".")[1]
  wanted <- switch(found$state,
    absent = project,
    former = c("--force-reinstall", "--no-deps", project),
    incomplete = if (length(found$details) > 3) project else found$details
  )
  if (is.null(wanted)) return(NULL)
  paste0(
    "run ", in_shell(found$python, "-m", "pip", "install", wanted), " in a terminal",
    if ("." %in% wanted) ", in a checkout of phylofy",
    if (reticulate::py_available()) ", and restart R"
  )
}

new_environment <- function(found) {
  python <- if (found$state == "absent") found$python
  project <- origin()$project
  blanks <- c(
    if (is.null(python)) "PYTHON is the path of a Python 3.11 or later that has a shared library",
    if (is.null(project)) "CHECKOUT is the folder of phylofy's source"
  )
  # Not from R, whose library path can make pip load the wrong libpython and lose HTTPS.
  paste0(
    "run ", in_shell(c(python, "PYTHON")[1], "-m", "venv", dirname(dirname(own_environment()))),
    " and ", in_shell(own_environment(), "-m", "pip", "install", c(project, "CHECKOUT")[1]),
    " in a terminal",
    if (length(blanks)) paste0(", where ", paste(blanks, collapse = ", and "))
  )
}

first_line <- function(error) sub("[.]?(\n.*)?$", "", trimws(conditionMessage(error)))

in_shell <- function(...) {
  words <- c(...)
  needs_quotes <- grepl("[^[:alnum:]_./:+@-]", words)
  words[needs_quotes] <- shQuote(words[needs_quotes])
  paste0("`", paste(words, collapse = " "), "`")
}

in_r <- function(text) encodeString(unname(text), quote = "\"")
