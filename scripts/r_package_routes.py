"""Install the R package by each route, from a copy of this checkout, and see which Python starts.

    python scripts/r_package_routes.py

It takes a few minutes, and pip downloads phylofy's dependencies. It needs git and remotes, and uv
on the path if reticulate has `py_require`. Without `py_require`, it follows the error's remedy.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from environment import ROOT
from r_package_check import without_cran

SUBDIR = "phylofy/r/package"
START = """
invisible(phylofy:::python_entry())
cat(reticulate::py_config()$python, reticulate::import("phylofy")$`__file__`, sep = "\\n")
"""


class Machine:
    """A user with R, and no phylofy on the path, in a folder with an awkward name."""

    def __init__(self, folder):
        self.folder, self.failed = folder / "our trées", False
        self.checkout, self.library = self.folder / "phylofy", folder / "library"
        self.library.mkdir()
        path = [own for own in os.get_exec_path() if not shutil.which("phylofy", path=own)]
        settings = ("RETICULATE_", "PYTHONPATH", "VIRTUAL_ENV", "PHYLOFY_")
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(settings)}
        self.env |= without_cran(folder) | {
            "PATH": os.pathsep.join(path),
            "R_LIBS": str(self.library),
            "WORKON_HOME": str(self.folder / "environments"),
            "RETICULATE_UV": shutil.which("uv") or "uv",  # so that reticulate downloads none
            "UV_CACHE_DIR": str(self.folder / "uv"),
            "UV_PYTHON_PREFERENCE": "only-system",
            "UV_PYTHON_DOWNLOADS": "never",
        }
        listing = ["git", "ls-files", "--cached", "--others", "--exclude-standard"]
        for name in subprocess.check_output(listing, cwd=ROOT, text=True).splitlines():
            (self.checkout / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, self.checkout / name)

    def run(self, *command, check=True, **variables):
        env = self.env | variables
        done = subprocess.run(command, cwd=self.folder, env=env, capture_output=True, text=True)
        if check and done.returncode:
            sys.exit(f"{command} failed:\n{done.stdout}{done.stderr}")
        return done

    def r(self, code, **options):
        (self.folder / "script.R").write_text(code, "utf-8")
        return self.run("Rscript", "script.R", **options)

    def expect(self, route, python, **variables):
        """Start the package, and give the folder of the library that it loaded."""
        done = self.r(START, check=False, **variables)
        started, _, library = done.stdout.strip().partition("\n")
        is_right = not done.returncode and started.startswith(str(python))
        self.failed |= not is_right
        print(f"{'ok' if is_right else 'FAILED'}: {route}", flush=True)
        if not is_right:
            print(f"  {started}\n  {done.stderr[-600:].strip()}")
        return Path(library).parent if is_right else None

    def expect_set_up(self, route):
        """No Python has phylofy."""
        if self.r('cat("py_require" %in% getNamespaceExports("reticulate"))').stdout == "TRUE":
            library = self.expect(f"{route}, by py_require", self.env["UV_CACHE_DIR"])
            if noise := self.r(START, check=False).stderr:
                print(f"  A second start printed: {noise.strip()}")
            return library
        for command in re.findall("`(.*?)`", self.r(START, check=False).stderr):
            self.run(*shlex.split(command))
        self.expect(f"{route}, by the remedy", self.env["WORKON_HOME"])
        shutil.rmtree(self.env["WORKON_HOME"])
        return None


def from_wheel(user):
    venv, links = user.folder / "venv of ours", user.folder / "links"
    user.run(sys.executable, "-m", "venv", venv)
    user.run(venv / "bin" / "python", "-m", "pip", "install", "--no-compile", user.checkout)
    report = user.run(venv / "bin" / "phylofy", "doctor").stdout
    user.r(re.search("from R, run `(.*)`", report)[1])
    user.expect("pip, then the doctor's line", venv)

    user.run("R", "CMD", "build", user.checkout / SUBDIR)
    user.run("R", "CMD", "INSTALL", *user.folder.glob("*.tar.gz"))
    links.mkdir()
    (links / "phylofy").symlink_to(venv / "bin" / "phylofy")
    user.expect("a link to the command", venv, PATH=f"{links}{os.pathsep}{user.env['PATH']}")
    (venv / "bin" / "phylofy").unlink()
    user.expect("python3", venv, PATH=f"{venv / 'bin'}{os.pathsep}{user.env['PATH']}")


def from_git(user):
    git = ["git", "-C", user.checkout, "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "--message", "Copy"]):
        user.run(*git, *words)
    remote = user.folder.with_name("remote.git")  # remotes does not quote a URL for the shell
    user.run("git", "clone", "--bare", user.checkout, remote)
    user.r(f'remotes::install_git("{remote.as_uri()}", subdir = "{SUBDIR}", upgrade = "never")')
    user.expect_set_up("install_git")


def from_checkout(user):
    user.r(f'remotes::install_local("phylofy/{SUBDIR}", upgrade = "never", force = TRUE)')
    user.expect_set_up("install_local")
    user.run("R", "CMD", "INSTALL", user.checkout / SUBDIR)
    with open(user.checkout / "phylofy" / "version.py", "a") as source:
        source.write("# changed\n")
    library = user.expect_set_up("R CMD INSTALL")
    if library and "# changed" not in (library / "version.py").read_text():
        sys.exit("FAILED: uv kept its build of the checkout after a change")
    user.run(sys.executable, user.checkout / "scripts" / "run.py", "--version")
    user.expect("R CMD INSTALL and ./run", user.checkout / ".venv")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        machine = Machine(Path(temporary).resolve())
        for routes in (from_wheel, from_git, from_checkout):
            routes(machine)
    sys.exit(machine.failed)
