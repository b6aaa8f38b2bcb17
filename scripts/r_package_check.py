"""Run `R CMD build` and `R CMD check` on the R package, with this Python behind it.

    python scripts/r_package_check.py

A WARNING or an ERROR fails, and NOTEs are printed. It works in a temporary folder, offline.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1] / "phylofy" / "r" / "package"


def without_cran(folder):
    """Environment variables that give R an empty repository, in ``folder``, for every other."""
    index = folder / "repository" / "src" / "contrib" / "PACKAGES"
    index.parent.mkdir(parents=True)
    index.touch()
    url = f"file:///{index.parents[2].as_posix().lstrip('/')}"
    profile = folder / "profile.R"
    profile.write_text("options(repos = c(CRAN = Sys.getenv('R_CRAN_WEB')))\n")
    return {
        "R_PROFILE_USER": str(profile),
        "R_CRAN_WEB": url,
        "_R_CHECK_CRAN_INCOMING_": "false",
        "_R_CHECK_SYSTEM_CLOCK_": "false",
    }


def check(folder):
    env = os.environ | without_cran(folder)
    env |= {"RETICULATE_PYTHON": sys.executable, "_R_CHECK_FORCE_SUGGESTS_": "false"}
    env |= {"_R_CHECK_TESTS_NLINES_": "0", "LANGUAGE": "en", "OPENBLAS_NUM_THREADS": "1"}

    def r_cmd(*words):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.run(["R", "CMD", *words], cwd=folder, env=env, text=True, **pipes)

    run = r_cmd("build", PACKAGE)
    if not run.returncode:
        run = r_cmd("check", "--no-manual", *folder.glob("*.tar.gz"))
    # Each check begins with a star. Those that found nothing end with OK.
    reports = re.split(r"^(?=\* |Status: )", run.stdout, flags=re.MULTILINE)
    passed = not run.returncode and re.search(r"^Status: (OK|\d+ NOTEs?)$", run.stdout, re.M)
    shown = [text for text in reports if re.search(r"\bNOTE\b|^Status: ", text)]
    for line in ("".join(shown) if passed else run.stdout).splitlines():
        print(line[:300])  # a failed test may quote a whole report
    return bool(passed)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        sys.exit(0 if check(Path(temporary)) else 1)
