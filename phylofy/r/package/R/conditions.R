# phylofy's errors and warnings, as R conditions.

# `call` is the user's call, which `asked` puts in where it is left out.
refuse <- function(..., call = NULL, details = NULL) {
  stop(errorCondition(paste0(...), details = details, class = "phylofy_error", call = call))
}

caution <- function(..., call = NULL) {
  warning(warningCondition(paste0(...), class = "phylofy_warning", call = call))
}

# As R does on Ctrl-C: handlers see the condition, and then it is back to the prompt.
interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  cat("\n", file = stderr())
  invokeRestart("abort")
}
