# The user's arguments as Python gets them. Trees and tables go whole, as the bytes of
# `serialize`, because reticulate's own conversion loses repeated names, NA and classes.

TABLES <- c("species", "sampling", "groups", "clades")
BY_NAME <- c("fixed", "start", "params")
LABELLED <- c("models", "families", "fit")

handed_arguments <- function(arguments) {
  if (!all(nzchar(names(arguments)))) {
    refuse("an argument has no name. Name each one, as in `model = \"yule\"`.")
  }
  refuse_repeats(names(arguments), "the call")
  empty <- vapply(arguments, identical, NA, list()) & names(arguments) != "source"
  arguments <- arguments[!empty]
  # `totals["whales"]` is a number, unless there are clades for its name to pick from.
  has_clades <- !is.null(arguments$clades) || is_plain_list(arguments$source)
  for (name in intersect(c("species", "sampling"), names(arguments))) {
    lone <- is.numeric(arguments[[name]]) && length(arguments[[name]]) == 1
    if (lone && !has_clades) arguments[[name]] <- as.vector(arguments[[name]])
  }
  Map(handed, arguments, names(arguments))
}

handed <- function(x, name) {
  if (name == "source") return(handed_source(x))
  if (name %in% TABLES) return(handed_table(x, name))
  if (name == "covariates") return(handed_covariates(x))
  if (is.function(x)) return(with_formals(x, name))
  if (is.language(x)) return(formula_text(x))
  if (is.factor(x)) x <- stats::setNames(as.character(x), names(x))
  if (name %in% BY_NAME) return(named_numbers(x, name))
  if (name %in% LABELLED && !is.null(names(x))) {
    x <- as.list(x)
    blank <- !nzchar(names(x))
    names(x)[blank] <- which(blank)
  }
  if (!is_plain_list(x)) return(plain_vector(x, name))
  x <- Filter(Negate(is.null), x)
  if (is.null(names(x))) return(lapply(x, handed, paste0(name, "[[i]]")))
  # The members of a description are arguments in their own right.
  Map(handed, named_members(x, name), if (name == "bounds") "bounds$" else names(x))
}

# Text is a path or Newick. A list with a path among its members is handed over in parts.
handed_source <- function(x) {
  if (is.character(x) && !is.null(names(x)) && length(x) > 1) x <- as.list(x)
  if (is.character(x)) return(handed_paths(x, "source"))
  if (is_plain_list(x) && holds_paths(x)) {
    return(lapply(if (is.null(names(x))) x else named_members(x, "source"), handed_source))
  }
  if (is.function(x) || is.environment(x) || inherits(x, c("phylofy", "connection"))) {
    refuse("`source` is of class ", class(x)[1], ". Give trees, branching times or a path.")
  }
  serialize(x, NULL)
}

# A number, a path, a data frame, a named vector, or `list(table = , ...)` with its columns.
handed_table <- function(x, name) {
  if (is_plain_list(x)) {
    x <- named_members(x, name)
    if (is.null(x[["table"]])) return(lapply(x, plain_vector, name))
    picks <- lapply(x[names(x) != "table"], plain_vector, name)
    return(c(list(table = handed_table(x[["table"]], name)), picks))
  }
  if (is.data.frame(x) || is.matrix(x)) return(serialize(x, NULL))
  if (is.atomic(x) && !is.null(names(x))) return(serialize(two_columns(x, name), NULL))
  if (!length(x)) refuse("`", name, "` is empty. Give a value, or leave it out.")
  if (length(x) > 1) {
    refuse("`", name, "` has ", length(x), " values and no names. Name each after its clade or ",
           "its tip, as with setNames().")
  }
  if (is.character(x)) handed_paths(x, name) else plain_vector(x, name)
}

# A named vector, under headings that leave no doubt about its names and its values.
two_columns <- function(x, name) {
  headings <- switch(name,
    species = if (is.numeric(x)) c("clade", "total") else c("species", "clade"),
    sampling = c("name", "fraction"),
    covariates = c("age", "value"),
    c("tip", "clade")
  )
  stats::setNames(data.frame(names(x), as.vector(x)), headings)
}

handed_covariates <- function(x) {
  if (!(is_plain_list(x) || is.character(x)) || any(vapply(x, is.function, NA))) {
    refuse("`covariates` is a list of tables of ages and values, as in list(temp = table).")
  }
  lapply(named_members(as.list(x), "covariates", "list(temp = table)"), handed_table, "covariates")
}

# R and Python may not agree on the home folder.
handed_paths <- function(x, name) {
  x <- plain_vector(x, name)
  home <- startsWith(x, "~")
  x[home] <- path.expand(x[home])
  x
}

plain_vector <- function(x, name) {
  name <- sub("(\\$|(\\[\\[i\\]\\])+)$", "", name)
  if (!is.atomic(x) || is.complex(x) || is.raw(x)) {
    refuse("`", name, "` cannot be of class ", class(x)[1], ". See ?phylofy_options.")
  }
  if (anyNA(x)) {
    refuse("`", name, "` ", if (length(x) > 1) "has an" else "is", " NA. Give a value",
           if (name == "bounds") ", such as Inf." else ", or leave it out.")
  }
  x <- as.vector(x)
  if (is.character(x)) as_utf8(x) else x
}

# A C locale knows no letters but ASCII's, and would spell out the bytes of the others.
as_utf8 <- function(x) {
  if (!any(unlist(l10n_info()[c("MBCS", "Latin-1")])) && length(x)) {
    Encoding(x)[Encoding(x) == "unknown" & validUTF8(x)] <- "UTF-8"
  }
  enc2utf8(x)
}

named_numbers <- function(x, name) {
  x <- named_members(as.list(x), name, "c(nu = 1)")
  Map(plain_vector, x, sprintf('%s["%s"]', name, names(x)))
}

named_members <- function(x, name, example = "list(a = ...)") {
  if (length(x) && (is.null(names(x)) || anyNA(names(x)) || !all(nzchar(names(x))))) {
    refuse("each value in `", name, "` needs a name, as in ", example, ".")
  }
  refuse_repeats(names(x), paste0("`", name, "`"))
  x
}

refuse_repeats <- function(names, holder) {
  if (repeated <- anyDuplicated(names)) {
    refuse(holder, " has the name ", sQuote(names[repeated], FALSE), " twice. Keep one.")
  }
}

# `~ log(j)` and `quote(log(j))` are read as their text, and never evaluated.
formula_text <- function(x) {
  if (is.expression(x) || inherits(x, "formula")) x <- x[[length(x)]]
  paste(deparse(x, control = "digits17"), collapse = " ")
}

is_plain_list <- function(x) is.list(x) && !is.object(x)

holds_paths <- function(x) {
  is_text <- vapply(x, function(member) is.character(member) && length(member) == 1, NA)
  paths <- grep("^\\s*[([]", as.character(x[is_text]), value = TRUE, invert = TRUE)
  length(paths) && (all(is_text) || any(file.exists(paths)))
}
