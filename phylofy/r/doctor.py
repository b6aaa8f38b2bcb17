"""Whether R, rpy2 and the R packages work, and the command that mends each.

Every probe runs in a child process, because a mismatched rpy2 can crash its interpreter.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from phylofy.version import __version__

PACKAGES = ("ape", "nortest", "phytools", "laser")
OWN_PACKAGE = Path(__file__).with_name("package")
OWN_IMPORTS = ("ape", "reticulate")  # those that do not come with R
INSTALL_R = (
    "Install R: `sudo apt-get install r-base-dev` on Debian or Ubuntu, `brew install r` on macOS, "
    "or `winget install RProject.R` on Windows. If it is installed, set R_HOME to its folder."
)
_VERSIONS = """
for (name in commandArgs(TRUE))
  if (requireNamespace(name, quietly = TRUE))
    cat('found', name, format(packageVersion(name)), '')
"""


@dataclass(frozen=True)
class Check:
    name: str
    ok: bool
    detail: str
    remedy: str | None = None


def doctor() -> list[Check]:
    """Check R, rpy2, ape, nortest, phytools, laser and our own R package. Python needs none."""
    version = r_version()
    if version is None:
        names = ("rpy2", *PACKAGES, "phylofy")
        missing = [Check(name, False, "needs R", INSTALL_R) for name in names]
        return [Check("R", False, "not found", INSTALL_R), *missing]
    found = package_versions(*PACKAGES, *OWN_IMPORTS, "phylofy")
    return [
        Check("R", True, ".".join(map(str, version))),
        _rpy2_check(version),
        *(
            Check(name, True, found[name])
            if name in found
            else Check(name, False, "not installed", package_remedy(name))
            for name in PACKAGES
        ),
        own_package_check(found),
    ]


def package_versions(*names: str) -> dict[str, str]:
    """Of those R packages that load."""
    output = _run([r_program("Rscript"), "-e", " ".join(_VERSIONS.split()), *names]).stdout
    return dict(re.findall(r"found (\S+) (\S+)", output))


def own_package_check(found: dict[str, str]) -> Check:
    """The remedy is a line of R, so that no shell's quoting comes into it."""
    lacking = [name for name in OWN_IMPORTS if name not in found]
    calls = [f"install.packages(c({', '.join(map(json.dumps, lacking))}))"] if lacking else []
    if "phylofy" not in found:
        detail = "R package not installed"
    elif found["phylofy"] != __version__:
        detail = f"R package {found['phylofy']}, but this is phylofy {__version__}"
    elif lacking:
        detail = f"R package lacks {' and '.join(lacking)}"
    else:
        return Check("phylofy", True, f"R package {__version__}")
    folder = json.dumps(OWN_PACKAGE.as_posix(), ensure_ascii=False)
    calls.append(f'install.packages({folder}, repos = NULL, type = "source")')
    return Check("phylofy", False, detail, f"To use phylofy from R, run `{'; '.join(calls)}` in R.")


def r_version() -> tuple[int, ...] | None:
    result = _run([r_program("R"), "--version"])
    match = re.search(r"\bR (?:version )?(\d+)\.(\d+)\.(\d+)", result.stdout + result.stderr)
    return tuple(map(int, match.groups())) if match and not result.returncode else None


def rpy2_requirement(version: tuple[int, ...]) -> str:
    """rpy2 3.6 calls functions that are new in R 4.5."""
    return "rpy2>=3.6" if version >= (4, 5) else "rpy2==3.5.17"


def rpy2_remedy(version: tuple[int, ...]) -> str:
    """Double quotes are the ones that every system's shell takes."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'Run `{python} -m pip install "{rpy2_requirement(version)}"`, which matches this R.'


def package_remedy(name: str) -> str:
    if name == "laser":
        return (
            "laser is archived and needs geiger. Fetch laser_2.4-1.tar.gz from CRAN's archive, and "
            'in R run `install.packages(c("ape", "geiger"))`, then '
            '`install.packages("laser_2.4-1.tar.gz", repos = NULL, type = "source")`. '
            "Its data needs no R: give laser_2.4-1.tar.gz:plethodon as the source."
        )
    return f'In R, run `install.packages("{name}")`.'


def _rpy2_check(version: tuple[int, ...]) -> Check:
    from importlib import metadata

    try:
        installed = metadata.version("rpy2")
    except metadata.PackageNotFoundError:
        return Check("rpy2", False, "not installed", rpy2_remedy(version))
    probe = _run([sys.executable, "-c", "import rpy2.rinterface as r; r.initr(); r.evalr('1')"])
    if not probe.returncode:
        return Check("rpy2", True, installed)
    cause = (probe.stderr.strip().splitlines() or [f"exit status {probe.returncode}"])[-1]
    return Check("rpy2", False, f"{installed} cannot start R: {cause}", rpy2_remedy(version))


def r_program(name: str) -> str:
    """``R`` or ``Rscript``, from the R that rpy2 would start."""
    home = r_home()
    return os.path.join(home, "bin", name) if home else name


def r_home() -> str | None:
    """Where rpy2 looks: at R_HOME, then at the R on the path, then in Windows' registry."""
    if home := os.environ.get("R_HOME"):
        return home
    if program := shutil.which("R"):
        answer = _run([program, "RHOME"])
        if not answer.returncode and answer.stdout.strip():
            return answer.stdout.strip().splitlines()[-1]  # a warning may come first
    return _registered_home()


def _registered_home() -> str | None:
    """R's installer for Windows leaves the path alone. The user's own newest R comes first."""
    try:
        registry = import_module("winreg")
    except ImportError:
        return None
    for hive in (registry.HKEY_CURRENT_USER, registry.HKEY_LOCAL_MACHINE):
        with suppress(OSError), registry.OpenKey(hive, r"Software\R-core\R") as key:
            versions = [registry.EnumKey(key, k) for k in range(registry.QueryInfoKey(key)[0])]
            # With no version listed, the empty name opens the key itself.
            newest = max(versions, key=lambda v: [*map(int, re.findall(r"\d+", v))], default="")
            with registry.OpenKey(key, newest) as entry:
                return str(registry.QueryValueEx(entry, "InstallPath")[0])
    return None


def _run(command: list[str]) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=60, input=""
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return subprocess.CompletedProcess(command, 1, "", str(error))
