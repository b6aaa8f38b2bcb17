"""Installing the R package, and its search for a Python, in real R.

The routes that download anything are in scripts/r_package_routes.py.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path
from types import SimpleNamespace

import pytest
from support import ROOT

import phylofy
from phylofy.r.doctor import OWN_IMPORTS, OWN_PACKAGE, own_package_check

DESCRIPTION = (OWN_PACKAGE / "DESCRIPTION").read_text("utf-8")
posix = pytest.mark.skipif(sys.platform == "win32", reason="it lays out environments as Unix does")


def environment(folder, files=()):
    """A real environment, whose site-packages holds these files. Give its Python."""
    venv.create(folder, symlinks=True)
    for name, text in dict(files).items():
        (site(folder) / name).parent.mkdir(parents=True, exist_ok=True)
        (site(folder) / name).write_text(text)
    return folder / "bin" / "python"


def site(folder):
    return next(folder.glob("lib/python*/site-packages"))


@pytest.fixture(scope="module")
def state():
    return SimpleNamespace()


@pytest.fixture
def user(r, state, tmp_path_factory):
    """phylofy in an environment that is not on the path, and the R package by the doctor's line."""
    if vars(state):
        return state
    home = tmp_path_factory.mktemp("user").resolve() / "Ann's trées"
    prefix = home / "venv"
    python = environment(prefix, {"dependencies.pth": sysconfig.get_path("purelib")})
    shutil.copytree(ROOT / "phylofy", site(prefix) / "phylofy")
    command = prefix / "bin" / "phylofy"
    command.write_text(f'#!/bin/sh\nexec "{python}" -P -m phylofy "$@"\n', "utf-8")
    command.chmod(0o755)
    for name in ("library", "links", "work/phylofy"):
        (home / name).mkdir(parents=True)
    (home / "links" / "phylofy").symlink_to(command)
    (home / "work" / "phylofy" / "__init__.py").write_text("raise SystemExit('the wrong one')")
    settings = ("RETICULATE_", "PYTHONPATH", "VIRTUAL_ENV")
    env = {name: value for name, value in os.environ.items() if not name.startswith(settings)}
    env |= {"R_LIBS": str(home / "library"), "WORKON_HOME": str(home), "LC_ALL": "C.UTF-8"}
    env |= {"OPENBLAS_NUM_THREADS": "1", "RETICULATE_UV": "false"}  # nothing is to be downloaded

    def run(*words):
        done = subprocess.run(words, env=env, cwd=home / "work", capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done

    def doctor():
        code = "from phylofy.r.doctor import *; "
        code += "print(own_package_check(package_versions(*OWN_IMPORTS, 'phylofy')).detail)"
        return run(python, "-P", "-c", code).stdout.strip()

    code = "from phylofy.r.doctor import *; "
    code += "print(own_package_check(dict.fromkeys(OWN_IMPORTS)).remedy)"
    run("Rscript", "-e", re.search("`(.*)`", run(python, "-P", "-c", code).stdout)[1])
    vars(state).update(
        home=home, python=python, run=run, doctor=doctor, bare=environment(home / "a")
    )
    return state


@pytest.fixture
def said(user):
    if not hasattr(user, "said"):
        former = {"phylofy/__init__.py": f"__version__ = {phylofy.__version__!r}"}
        incomplete = former | {
            "phylofy/from_r/__init__.py": "",
            "phylofy-0.dist-info/METADATA": "Name: phylofy\nRequires-Dist: numba>=0.60\n"
            "Requires-Dist: rpy2; extra == 'r'\n",
        }
        others = environment(user.home / "b", former), environment(user.home / "c", incomplete)
        script = Path(__file__).with_name("finding_python.R")
        done = user.run("Rscript", script, user.bare, *others, user.home / "links")
        user.said = dict(line.split("\t") for line in done.stdout.splitlines())
        user.said["stderr"] = done.stderr
    return user.said


def test_the_r_package_has_the_librarys_version():
    assert f"\nVersion: {phylofy.__version__}\n" in DESCRIPTION


def test_the_doctors_line_brings_what_the_package_imports():
    imports = re.search(r"^Imports:(.*(\n .*)*)", DESCRIPTION, re.MULTILINE)[1]
    with_r = {"graphics", "grDevices", "methods", "stats", "tools", "utils"}
    assert set(re.findall(r"[A-Za-z]\w+", imports)) - with_r == set(OWN_IMPORTS)
    assert 'install.packages(c("reticulate")); ' in own_package_check({"ape": "5.8"}).remedy


@pytest.mark.parametrize(
    ("found", "word"), [({"phylofy": "0.0.1", "reticulate": "1.46"}, "0.0.1"), ({}, "reticulate")]
)
def test_the_doctor_faults_another_version_or_a_missing_import(found, word):
    check = own_package_check({"ape": "5.8", "phylofy": phylofy.__version__} | found)
    assert not check.ok
    assert word in check.detail


def test_the_command_names_its_python(cli):
    assert cli("doctor", "--python").out == f"{sys.executable}\n"
    assert cli("doctor", "--python", "--json").status == 2


@posix
def test_the_doctors_line_installs_the_package(user):
    assert user.doctor() == f"R package {phylofy.__version__}"


@posix
def test_the_package_starts_the_python_that_it_came_with(user, said):
    assert said["entry"] == "answer"
    assert Path(said["library"]) == site(user.home / "venv") / "phylofy" / "__init__.py"


@posix
def test_starting_is_late_and_leaves_no_trace(said):
    assert (said["loaded"], said["unchanged"], said["stderr"]) == ("FALSE", "TRUE", "")


@posix
def test_a_link_to_the_command_leads_to_its_python(user, said):
    assert said["command"] == str(user.python)


@posix
@pytest.mark.parametrize(
    ("case", "cause", "remedy"),
    [
        ("bare", "a/bin/python (RETICULATE_PYTHON) does not have", ["."]),
        ("former", "older than this R package", ["--force-reinstall", "--no-deps", "."]),
        ("incomplete", "lacks numba>=0.60.", ["numba>=0.60"]),
    ],
)
def test_the_users_choice_is_kept_and_its_fault_named(user, said, case, cause, remedy):
    assert cause in said[case]
    python, *words = shlex.split(re.search("`(.*?)`", said[case])[1])
    assert said[case].startswith(f"The Python at {python} ")
    assert words == ["-m", "pip", "install", *remedy]
    assert f'Sys.setenv(RETICULATE_PYTHON = "{user.python}")' in said[case]


@posix
def test_no_python_at_all_has_a_remedy(user, said):
    assert "/no/python" in said["nowhere"]
    make, fill = map(shlex.split, re.findall("`(.*?)`", said["none"]))
    assert make[1:] == ["-m", "venv", str(user.home / "r-phylofy")]
    assert fill == [f"{make[-1]}/bin/python", "-m", "pip", "install", "CHECKOUT"]


@posix
def test_the_origin_is_a_url_that_pip_takes(said):
    assert said["github"] == "git+https://example.org/us/phylofy@abc"
    assert said["ssh"] == "git+ssh://git@example.org/us/it.git@abc"
    assert said["folders"] == "file:///our%20trees/100%25|file:///C:/Users/A%20B"


@posix
def test_use_python_wins_and_a_running_python_takes_a_restart(user):
    code = """
    fault <- function() cat(tryCatch(phylofy:::python_entry(), error = conditionMessage), "\\n")
    reticulate::use_python(commandArgs(TRUE)); fault()
    invisible(reticulate::py_config()); fault()
    """
    (user.home / "chosen.R").write_text(code)
    chosen, running = user.run("Rscript", user.home / "chosen.R", user.bare).stdout.splitlines()
    assert f"{user.bare} (use_python" in chosen
    assert f"{user.bare} (already running) does not have phylofy" in running
    assert ("restart R" in chosen, "restart R" in running) == (False, True)
