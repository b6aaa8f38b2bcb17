# Results as text and as data frames.

print.phylofy <- function(x, ...) {
  write_lines(x$display$brief)
  more <- c(
    if (!identical(x$display$brief, x$display$whole)) "the tables",
    if (length(x$warnings)) sprintf(ngettext(length(x$warnings), "%d warning", "%d warnings"),
                                    length(x$warnings))
  )
  if (length(more)) cat("\nsummary() has ", paste(more, collapse = " and "), ".\n", sep = "")
  invisible(x)
}

summary.phylofy <- function(object, ...) {
  estimates <- if (!inherits(object, c("phylofy_diagnosis", "phylofy_study"))) estimates_of(object)
  numbers <- intersect(c("estimate", "se", "lower", "upper"), names(estimates))
  coefficients <- if (length(numbers)) as.matrix(estimates[numbers])
  if (length(numbers)) rownames(coefficients) <- row_names(estimates)
  structure(
    list(call = object[["call"]], coefficients = coefficients, verdict = object[["verdict"]],
         text = object$display$whole, warnings = as.character(object$warnings),
         seed = object$seed),
    class = "summary.phylofy"
  )
}

print.summary.phylofy <- function(x, ...) {
  if (!is.null(x$call) && utils::object.size(x$call) < 1e4) {
    cat("Call:", deparse(x$call), "", sep = "\n")
  }
  write_lines(c(
    x$text,
    if (length(x$warnings)) c("", paste("Warning:", encodeString(x$warnings))),
    if (!is.na(x$seed)) c("", sprintf("`rng = %.0f` gives this result again.", x$seed))
  ))
  invisible(x)
}

# A table's lines are indented, and are left as they are.
write_lines <- function(lines) {
  wrapped <- function(line) {
    if (startsWith(line, " ") || !nzchar(line)) line else strwrap(line, getOption("width"))
  }
  writeLines(unlist(lapply(lines, wrapped)))
}

as.data.frame.phylofy <- function(x, row.names = NULL, optional = FALSE, ..., rows = NULL) {
  tables <- names(x)[vapply(x, is.data.frame, NA)]
  rows <- one_of(if (is.null(rows)) usual_rows(x) else rows, tables, "rows")
  as.data.frame(x[[rows]], row.names = row.names)
}

usual_rows <- function(x) {
  own <- c(phylofy_fit = "estimates", phylofy_comparison = "models", phylofy_diagnosis = "checks",
           phylofy_lineages = "tips", phylofy_study = "estimates")[[class(x)[1]]]
  if (own == "tips" || is.null(x[["kind"]]) || x$kind == "tree") own else "trees"
}

one_of <- function(value, known, name) {
  if (!is.character(value) || length(value) != 1 || !value %in% known) {
    refuse("`", name, "` must be one of ", toString(dQuote(known, FALSE)), ".", call = sys.call(-1))
  }
  value
}
