import csv
import io
import os
import subprocess
from functools import cache
from types import SimpleNamespace

import pytest
from hypothesis import settings
from support import STARTUP, python_path, strict_json

from phylofy.cli.main import main
from phylofy.r import doctor
from phylofy.r.session import library_path_kept

NEEDS_R = pytest.StashKey[bool]()
os.environ["MPLBACKEND"] = "Agg"
os.environ["PYTHONPATH"] = python_path(STARTUP)
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=150
)
settings.load_profile("seeded")


# It takes seconds to load every R package, and this process's R does not change.
doctor.doctor = cache(doctor.doctor)


def r_faults():
    needless = ("laser", "phylofy")  # the tests install our own R package where they need it
    return [check for check in doctor.doctor() if not check.ok and check.name not in needless]


@pytest.fixture
def r(request):
    """Real R, with rpy2, ape and nortest. CI must have them."""
    request.node.stash[NEEDS_R] = True  # `fixturenames` lacks those asked for during a test
    if faults := r_faults():
        reason = f"{faults[0].name}: {faults[0].detail}. {faults[0].remedy}"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with library_path_kept():  # some tests import rpy2 themselves
        yield


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """For what R makes once for a module's tests. They cannot share `r`, which marks each one."""
    return tmp_path_factory.mktemp("made")


@pytest.fixture
def r_library(r, tmp_path_factory):
    """A value for R_LIBS, under which R has our package."""
    library = tmp_path_factory.getbasetemp() / "r-library"
    if not library.exists():
        library.mkdir()
        subprocess.run(["R", "CMD", "INSTALL", "-l", library, doctor.OWN_PACKAGE], check=True)
    return os.pathsep.join(filter(None, [str(library), os.environ.get("R_LIBS")]))


def pytest_collection_modifyitems(config, items):
    """With PHYLOFY_TEST_HALF at 0 or 1, half of the slow tests are left to another run."""
    if half := os.environ.get("PHYLOFY_TEST_HALF"):
        others = [own for own in items if own.get_closest_marker("slow")][1 - int(half) :: 2]
        config.hook.pytest_deselected(items=others)
        items[:] = [item for item in items if item not in others]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.skipped and os.environ.get("CI") and NEEDS_R in item.stash:
        report.outcome, report.longrepr = "failed", f"an R test was skipped: {report.longrepr}"
    return report


@pytest.fixture
def cli(capsys, monkeypatch):
    """Run the command line in this process. What it says must not depend on how long it takes."""
    monkeypatch.setattr("phylofy.cli.progress.QUIET", 3600)

    def run(*words):
        status = main(list(map(str, words)))
        out, err = capsys.readouterr()
        parsed = strict_json(out) if "--json" in words and out else {}
        tree = parsed.get("trees", [None])[0]
        rows = list(csv.DictReader(io.StringIO(out))) if "--csv" in words else []
        return SimpleNamespace(status=status, out=out, err=err, json=parsed, tree=tree, rows=rows)

    return run


@pytest.fixture
def file(tmp_path):
    def write(content, name="input.txt"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
