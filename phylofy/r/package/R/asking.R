# A call's way to Python and back.

# `arguments` are the user's by name, and NULL stands for one that was left out.
asked <- function(command, arguments, call, progress) {
  # `do.call` puts whole trees into a call, which is then no use in a message.
  shown <- if (utils::object.size(call) < 1e4) call else as.name(command)
  reply <- tryCatch(
    exchanged(command, arguments, progress),
    phylofy_error = function(error) list(error = conditionMessage(error))
  )
  if (isTRUE(reply$interrupted)) interrupt()
  if (!is.null(reply$error)) refuse(reply$error, call = shown, details = reply$details)
  for (message in reply$warnings) caution(message, call = shown)
  if (is.list(reply$value)) reply$value$warnings <- as.character(reply$warnings)
  reply$value
}

exchanged <- function(command, arguments, progress) {
  if (!isTRUE(progress) && !isFALSE(progress)) refuse("`progress` must be TRUE or FALSE.")
  entry <- python_entry()
  given <- handed_arguments(arguments)
  meter <- if (progress) progress_meter()
  if (progress) on.exit(meter$clear())
  unserialize(reticulate::py_to_r(reticulate::py_call(entry, command, given, meter$show)))
}

# A console gets one line that is written over. A log gets a line now and then.
progress_meter <- function() {
  width <- 0
  due <- 5
  show <- function(words, seconds) {
    line <- sprintf("phylofy: %s, after %.0f s", words, seconds)
    if (interactive()) {
      cat("\r", formatC(line, width = -width), sep = "", file = stderr())
      width <<- max(width, nchar(line))
    } else if (seconds >= due) {
      cat(line, "\n", sep = "", file = stderr())
      due <<- seconds + max(10, seconds / 10)
    }
    NULL
  }
  clear <- function() if (width) cat("\r", strrep(" ", width), "\r", sep = "", file = stderr())
  list(show = for_python(show), clear = clear)
}

# For a run that simulates. Until R's generator has been seeded or used, phylofy chooses.
seeded <- function(arguments) {
  if (is.null(arguments[["rng"]]) && exists(".Random.seed", globalenv())) {
    arguments$rng <- sample.int(.Machine$integer.max, 1)
  }
  arguments
}

# The source's name, for titles and for its row in a table: a file's, or else a variable's.
label_of <- function(expression, source) {
  if (is.character(source) && length(source) && !anyNA(source)) {
    return(if (any(grepl(";", source, fixed = TRUE))) "tree"
           else toString(basename(source), width = 60))
  }
  picks <- function(x) {
    identical(x[[1]], quote(`$`)) || (identical(x[[1]], quote(`[[`)) && is.character(x[[3]]))
  }
  while (is.call(expression) && picks(expression)) {
    member <- as.character(expression[[3]])[1]
    expression <- if (member == "phy") expression[[2]] else if (nzchar(member)) as.name(member)
  }
  if (is.name(expression) && !startsWith(as.character(expression), "..")) as.character(expression)
  else "tree"
}
