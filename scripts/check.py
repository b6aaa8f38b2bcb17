"""Set everything up, R included where it can, then lint, type-check and test.

    python3 scripts/check.py [--no-r] [pytest arguments]

With CI set in the environment, a missing R is a failure.
"""

import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from environment import PYTHON, ROOT, pip_install, prepare

DEBIAN = {"R": "r-base-dev", "rpy2": "r-base-dev", "ape": "r-cran-ape", "nortest": "r-cran-nortest"}
REQUIREMENT = "from phylofy.r import doctor as d; print(d.rpy2_requirement(d.r_version()))"


def faults():
    report = subprocess.check_output([PYTHON, "-m", "phylofy", "doctor", "--json"], cwd=ROOT)
    checks = json.loads(report)["checks"]
    return {check["name"]: check for check in checks if not check["ok"] and check["name"] in DEBIAN}


def apt_install(packages):
    """Needs root, or sudo; without a terminal, sudo must need no password."""
    sudo = [] if os.geteuid() == 0 else ["sudo"] if sys.stdin.isatty() else ["sudo", "-n"]
    if not shutil.which("apt-get") or (sudo and not shutil.which("sudo")):
        return
    print(f"Installing with apt-get: {' '.join(packages)}", flush=True)
    apt = [*sudo, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    subprocess.run([*apt, "update"])
    subprocess.run(
        [*apt, "install", "-y", "--no-install-recommends", *packages], stdout=subprocess.DEVNULL
    )


def set_up_r():
    missing = faults()
    if missing:
        apt_install(sorted({DEBIAN[name] for name in missing}))
        missing = faults()
    if "rpy2" in missing and "R" not in missing:
        requirement = subprocess.check_output([PYTHON, "-c", REQUIREMENT], text=True).strip()
        print(f"Installing {requirement}, which matches this R", flush=True)
        pip_install(requirement)


def main():
    with_r = "--no-r" not in sys.argv
    with ThreadPoolExecutor() as background:  # both installs are slow, and neither needs the other
        if with_r and not shutil.which("R"):
            background.submit(apt_install, sorted(set(DEBIAN.values())))
        prepare("test")
    if with_r:
        set_up_r()
    tests = ["pytest", "-q", "-n", "2", *(word for word in sys.argv[1:] if word != "--no-r")]
    steps = (["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], tests)
    failed = [
        step[0] for step in steps if subprocess.run([PYTHON, "-m", *step], cwd=ROOT).returncode
    ]
    for name, check in faults().items():
        print(f"The R tests did not run. {name}: {check['detail']}. {check['remedy']}")
    sys.exit(f"Failed: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
