# One session's search for a Python. Each line of output is a case's name, a tab and its outcome.
given <- as.list(commandArgs(TRUE))
names(given) <- c("bare", "former", "incomplete", "links")
say <- function(name, code) {
  cat(name, "\t", paste(tryCatch(code, phylofy_error = conditionMessage), collapse = "|"), "\n",
      sep = "")
}
library(phylofy)
say("loaded", isNamespaceLoaded("reticulate"))
own <- asNamespace("phylofy")

for (name in c("bare", "former", "incomplete")) {
  say(name, own$with_variables(c(RETICULATE_PYTHON = given[[name]]), own$python_entry()))
}
say("nowhere", own$with_variables(c(RETICULATE_PYTHON = "/no/python"), own$python_entry()))

# As if the package had come from a tarball, which says nothing of where Python is.
search <- function(path) own$with_variables(c(PATH = path), own$best_python(folder = NULL))
say("command", search(given$links)$python)
say("none", own$refuse_search(search(dirname(given$bare))))

from <- function(...) own$origin(list(...))$project
say("github", from(RemoteType = "github", RemoteHost = "api.example.org", RemoteUsername = "us",
                   RemoteRepo = "phylofy", RemoteSha = "abc"))
say("ssh", from(RemoteType = "xgit", RemoteUrl = "git@example.org:us/it.git", RemoteSha = "abc"))
say("folders", c(own$as_url("/our trees/100%"), own$as_url("C:\\Users\\A B")))

set.seed(1)
before <- list(.Random.seed, Sys.getenv(c("RETICULATE_PYTHON", "RETICULATE_PYTHON_FALLBACK"), NA))
entry <- own$python_entry()  # first, or an old reticulate would start a Python of its own choice
say("entry", reticulate::py_to_r(reticulate::py_get_attr(entry, "__name__")))
say("library", reticulate::import("phylofy")$`__file__`)
after <- list(.Random.seed, Sys.getenv(c("RETICULATE_PYTHON", "RETICULATE_PYTHON_FALLBACK"), NA))
say("unchanged", identical(before, after))
