"""Set up .venv, or PHYLOFY_VENV, for this checkout, with nothing but the standard library."""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = Path(os.environ.get("PHYLOFY_VENV", ROOT / ".venv"))
WINDOWS = sys.platform == "win32"


def program(name):
    """The path of a program in .venv."""
    return str(VENV / "Scripts" / f"{name}.exe" if WINDOWS else VENV / "bin" / name)


PYTHON = program("python")


def pip_install(*arguments):
    command = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments]
    return subprocess.run(command, cwd=ROOT, stdout=sys.stderr).returncode == 0


def prepare(extra="", *pip_options):
    """Install the project, unless its requirements are as they were at the last install."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("phylofy needs Python 3.11 or later. Install it, and run this again.")
    digest = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = VENV / f"installed-{extra}-{digest[:12]}"
    if stamp.exists():
        return
    needs = f"its {extra or 'Python'} dependencies"
    print(f"Installing phylofy and {needs} into {VENV}", file=sys.stderr)
    if not Path(program("pip")).exists():
        try:
            venv.create(VENV, with_pip=True, symlinks=not WINDOWS)
        except subprocess.CalledProcessError:
            sys.exit("Python has no venv module here. On Debian: apt-get install python3-venv")
    if not pip_install(*pip_options, "--editable", f".[{extra}]" if extra else "."):
        sys.exit("pip failed; its message is above.")
    stamp.touch()
