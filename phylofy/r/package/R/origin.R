# Where this package was installed from, which is where its Python half is to be had.
# phylofy is on no package index, so its bare name must never be given to pip or uv.

# The checkout or site-packages folder that holds `package` as its phylofy/r/package, or NULL.
folder_holding <- function(package) {
  folder <- dirname(dirname(dirname(normalizePath(package, "/", mustWork = FALSE))))
  if (file.exists(file.path(folder, "phylofy", "version.py"))) folder
}

# R runs this line once, in the source folder, while it installs the package.
installed_from <- folder_holding(".")

# A list with `folder`, if the source is on this machine, and `project`, if pip can install it.
# remotes builds from a copy, and writes the source into the DESCRIPTION.
origin <- function(description = utils::packageDescription("phylofy")) {
  remote <- function(field) description[[paste0("Remote", field)]]
  type <- c(remote("Type"), "none")[1]
  if (type %in% c("git", "xgit", "git2r", "github", "gitlab")) {
    address <- remote("Url")
    if (type %in% c("github", "gitlab")) {
      site <- gsub("^api[.]|/api/v3/?$", "", sub("^https://", "", remote("Host")))
      address <- paste("https:/", site, remote("Username"), remote("Repo"), sep = "/")
    }
    commit <- c(remote("Sha"), remote("Ref"), "HEAD")[1]
    return(list(project = paste0("git+", as_url(address), "@", commit)))
  }
  folder <- installed_from
  if (type == "local" && !is.null(remote("Url"))) {
    folder <- folder_holding(paste(c(remote("Url"), remote("Subdir")), collapse = "/"))
  }
  is_checkout <- isTRUE(file.exists(file.path(folder, "pyproject.toml")))
  list(folder = folder, project = if (is_checkout) folder)
}

# A URL from a URL, from git's user@host:path, or from a path.
as_url <- function(address) {
  if (grepl("://", address, fixed = TRUE)) return(address)
  if (grepl("^[^/:]+@[^/:]+:", address)) return(paste0("ssh://", sub(":/?", "/", address)))
  path <- utils::URLencode(enc2utf8(chartr("\\", "/", address)), reserved = TRUE, repeated = TRUE)
  paste0("file:///", sub("^/", "", gsub("%3A", ":", gsub("%2F", "/", path))))
}
