"""Set everything up, R included where it can, then lint, type-check and test.

    python3 scripts/check.py [--no-r] [--newest] [pytest arguments]
    py scripts\\check.py                                      (on Windows)

--no-r installs no R. --newest runs on conda-forge's Python and R, and needs micromamba.
With CI set in the environment, a missing R is a failure.
"""

import json
import os
import platform
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from environment import PYTHON, ROOT, VENV, WINDOWS, pip_install, prepare, program

R_PACKAGES = ("ape", "nortest", "phylobase", "phytools", "remotes", "reticulate", "testthat")
NEWEST_R_PACKAGES = (*R_PACKAGES, "tidytree")  # Debian has none
ABSENT = "for (name in commandArgs(TRUE)) if (!nzchar(system.file(package = name))) cat(name, '')"
NEWEST = VENV / "newest"
NEWEST_PYTHON = "3.14"  # the latest for which every dependency has a wheel
FOR_RETICULATE = VENV / "for-reticulate"
RETICULATE_NEEDS = (
    "cat(c('numpy<2', 'pandas<3')[packageVersion('reticulate') < c('1.38', '1.45')])\n"
)


def doctor():
    report = subprocess.check_output([PYTHON, "-m", "phylofy", "doctor", "--json"], cwd=ROOT)
    return json.loads(report)["checks"]


def faults(checks):
    needless = ("laser", "phylofy")  # the tests install our own R package where they need it
    failed = [check for check in checks if not check["ok"]]
    return {check["name"]: check for check in failed if check["name"] not in needless}


def r_is_debians_or_absent():
    """Debian's packages are of no use to another R, such as conda's."""
    rscript = shutil.which("Rscript")
    return not rscript or os.path.realpath(rscript).startswith(("/usr/bin/", "/usr/lib/R/"))


def missing_debian_packages():
    absent = R_PACKAGES
    if shutil.which("Rscript"):
        absent = subprocess.check_output(["Rscript", "-e", ABSENT, *R_PACKAGES], text=True).split()
    wanted = [f"r-cran-{name}" for name in absent]
    if not any(VENV.glob("lib/*/site-packages/rpy2")):
        wanted.append("r-base-dev")  # pip compiles rpy2 against R
    return [
        name
        for name in wanted
        if subprocess.run(["dpkg", "--status", name], capture_output=True).returncode
    ]


def install_r():
    """Needs apt-get, and root or sudo; without a terminal, sudo must need no password."""
    if not shutil.which("apt-get") or not r_is_debians_or_absent():
        return
    if not (packages := missing_debian_packages()):
        return
    sudo = ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
    if os.access("/var/lib/dpkg", os.W_OK):
        sudo = []
    elif not shutil.which("sudo"):
        return
    print(f"Installing with apt-get: {' '.join(packages)}", flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"])
    subprocess.run(
        [*apt, "install", "-y", "--no-install-recommends", *packages], stdout=subprocess.DEVNULL
    )


def put_r_on_the_path():
    """The tests run Rscript, which R's installer for Windows leaves off the path."""
    folder = os.path.dirname(asked_of_doctor("doctor.r_program('Rscript')"))
    if folder and not shutil.which("Rscript"):
        os.environ["PATH"] += os.pathsep + folder


def asked_of_doctor(call):
    code = f"from phylofy.r import doctor; print({call})"
    return subprocess.check_output([PYTHON, "-c", code], text=True, cwd=ROOT).strip()


def install_rpy2():
    """The whole of `doctor` would spend seconds on loading R's packages."""
    lacking = "(version := doctor.r_version()) and not doctor._rpy2_check(version).ok"
    if requirement := asked_of_doctor(f"doctor.rpy2_requirement(version) if {lacking} else ''"):
        print(f"Installing {requirement}, which matches this R", flush=True)
        pip_install("--no-cache-dir", requirement)  # a cached build may be for another R


def install_for_reticulate():
    """An old reticulate cannot convert a new NumPy's or pandas' objects, so it gets older ones."""
    if not shutil.which("Rscript") or FOR_RETICULATE.exists():
        return
    needs = subprocess.run(["Rscript", "-"], input=RETICULATE_NEEDS, capture_output=True, text=True)
    if older := needs.stdout.split():
        print(f"Installing {' and '.join(older)} for this reticulate alone", flush=True)
        place = ["--target", FOR_RETICULATE, "--only-binary", ":all:", "--no-warn-conflicts"]
        pip_install(*place, "--no-compile", *older, "scipy")


def steps(has_r):
    import tomllib  # new in Python 3.11, which `prepare` has checked for

    yield "ruff check", [PYTHON, "-m", "ruff", "check", "."]
    yield "ruff format", [PYTHON, "-m", "ruff", "format", "--check", "."]
    if "importlinter" in tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]:
        yield "lint-imports", [program("lint-imports"), "--no-cache"]
    yield "mypy", [PYTHON, "-m", "mypy"]
    if has_r:
        yield "R CMD check", [PYTHON, ROOT / "scripts" / "r_package_check.py"]
    chosen = [word for word in sys.argv[1:] if word != "--no-r"]
    yield "pytest", [PYTHON, "-m", "pytest", "-q", "-n", "2", *chosen]


def on_newest_stack():
    """Run this script again as a user of the newest Python and R would, and give its status."""
    if not shutil.which("micromamba"):
        sys.exit("--newest needs micromamba on the path. Install it, or leave out --newest.")
    conda = NEWEST / "conda"
    if not all((conda / "lib" / "R" / "library" / name).exists() for name in NEWEST_R_PACKAGES):
        # With no version given, R is the latest for which these packages have been built.
        packages = [f"python={NEWEST_PYTHON}", "r-base", *(f"r-{n}" for n in NEWEST_R_PACKAGES)]
        print(f"Installing with micromamba: {' '.join(packages)}", flush=True)
        create = ["micromamba", "create", "--yes", "--quiet", "--prefix", conda]
        if subprocess.call([*create, "--override-channels", "--channel", "conda-forge", *packages]):
            sys.exit("micromamba failed; its message is above.")
    # R_HOME and R_LIBS would lead back to this machine's R.
    env = {name: value for name, value in os.environ.items() if not name.startswith("R_")}
    env["PATH"] = f"{conda / 'bin'}{os.pathsep}{env['PATH']}"
    env["PHYLOFY_VENV"] = str(NEWEST / "venv")
    words = [word for word in sys.argv[1:] if word != "--newest"]
    return subprocess.call([conda / "bin" / "python", __file__, *words], env=env)


def main():
    if "--newest" in sys.argv:
        sys.exit(on_newest_stack())
    with_r = "--no-r" not in sys.argv
    # Most of what is installed is never imported, and the rest is imported by many processes. So
    # Python compiles each module when it is first used, and must be free to keep it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with ThreadPoolExecutor() as background:  # in each pair, neither install needs the other
        installing = background.submit(install_r) if with_r else None
        prepare("test", "--no-compile")
        if installing:
            installing.result()
            put_r_on_the_path()
            installing = background.submit(install_for_reticulate)
            install_rpy2()
            installing.result()
    if WINDOWS:
        os.environ["PYTHONUTF8"] = "1"  # the tests read the manual and the fixtures as text
    checks = doctor()
    found = ", ".join(f"{check['name']} {check['detail']}" for check in checks if check["ok"])
    print(f"Python {platform.python_version()}; {found or 'no R'}", flush=True)
    each = steps(with_r and not faults(checks))
    failed = [name for name, command in each if subprocess.run(command, cwd=ROOT).returncode]
    for name, check in faults(checks).items():
        print(f"The R tests did not run. {name}: {check['detail']}. {check['remedy']}")
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
