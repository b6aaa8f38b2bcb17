"""R's objects as serialised bytes, so that live objects and data files share one reader."""

import tempfile
from pathlib import Path
from typing import Any

from phylofy.errors import PhylofyError, suggestion
from phylofy.r.session import call, require_package, session, strings

_LOAD = """function(package, name) {
  store <- new.env()
  utils::data(list = name, package = package, envir = store)
  objects <- mget(ls(store), envir = store)
  if (length(objects) == 1) objects[[1]] else objects
}"""


def serialised(value: Any) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "object.rds")
        call("function(x, path) saveRDS(x, path, compress = FALSE, version = 2)", value, str(path))
        return path.read_bytes()


def _files(package: str) -> dict[str, str]:
    """Each dataset's name, and the name of the file that holds it."""
    require_package(package)
    items = strings('function(p) as.character(utils::data(package = p)$results[, "Item"])', package)
    return {item.partition(" (")[0]: item.rpartition("(")[2].rstrip(")") for item in items}


def dataset_names(package: str) -> list[str]:
    return sorted(set(_files(package).values()))


def serialised_dataset(package: str, name: str) -> bytes:
    files = _files(package)
    if name not in files and name not in files.values():
        hint = suggestion(name, files) if files else "It has none at all."
        raise PhylofyError(f"the R package {package} has no dataset {name!r}. {hint}")
    with session():
        value = call(_LOAD, package, files.get(name, name))
        if name not in files.values():
            value = call("function(x, n) if (n %in% names(x)) x[[n]] else x", value, name)
        return serialised(value)
