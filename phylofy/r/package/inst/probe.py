"""Print whether this Python can serve the R package: a word for its state, then the details.

    python probe.py PHYLOFYS_VERSION RETICULATES_VERSION

R runs this before it starts a Python, because a session can start only one. Old Pythons must
be able to parse it.
"""

import glob
import os
import re
import sys
import sysconfig

VERSION = sys.version.split()[0]
LIBRARY = "libpython" + sysconfig.get_python_version()
# From each of these Pythons on, it takes this reticulate or a later one.
RETICULATE = {(3, 12): (1, 33), (3, 13): (1, 40)}


def numbers(version: str) -> "tuple[int, ...]":
    return tuple(map(int, re.findall(r"\d+", version)))


def has_shared_library() -> bool:
    """R loads Python as a library. Some Pythons that are not linked to one have it beside them."""
    folders = [*sysconfig.get_config_vars("LIBPL", "LIBDIR"), os.path.join(sys.base_prefix, "lib")]
    return sys.platform == "win32" or any(
        glob.glob(os.path.join(glob.escape(folder), LIBRARY + ending))
        for folder in filter(None, folders)
        for ending in (".so*", ".dylib")
    )


def missing_dependencies(folder: str) -> "list[str]":
    """phylofy imports them late, so a missing one would fail in the middle of a run."""
    import tomllib
    from importlib import metadata

    installed = metadata.distributions(name="phylofy", path=[folder])
    needs = [need for own in installed for need in own.requires or ()]
    project = os.path.join(folder, "pyproject.toml")
    if not needs and os.path.exists(project):  # a checkout
        with open(project, "rb") as source:
            needs = tomllib.load(source)["project"]["dependencies"]
    names = {need: re.split(r"[^\w.-]", need)[0] for need in needs if ";" not in need}
    return [need for need, name in names.items() if not list(metadata.distributions(name=name))]


def state(version: str, reticulate: str) -> "list[str]":
    if sys.version_info < (3, 11):  # noqa: UP036
        return ["old", VERSION]
    has = numbers(reticulate)
    if any(sys.version_info >= python and has < least for python, least in RETICULATE.items()):
        return ["new", VERSION]
    if not has_shared_library():
        is_debians = sys.base_prefix == "/usr" and os.path.exists("/etc/debian_version")
        return ["static", LIBRARY] if is_debians else ["static"]
    from importlib import import_module, util

    found = util.find_spec("phylofy")
    if not found or not found.origin:  # a mere folder of that name has no origin
        return ["absent", VERSION]
    release = getattr(import_module("phylofy"), "__version__", "")
    if numbers(release) < numbers(version) or not util.find_spec("phylofy.from_r"):
        return ["former"]
    missing = missing_dependencies(os.path.dirname(os.path.dirname(found.origin)))
    return ["incomplete", *missing] if missing else ["ready"]


if __name__ == "__main__":
    print("\nphylofy is:", *state(*sys.argv[1:]), sep="\n")
