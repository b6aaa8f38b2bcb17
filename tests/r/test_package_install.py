"""Installing the R package, and its search for a Python, in real R."""

from support import ROOT

import phylofy

PACKAGE = ROOT / "phylofy" / "r" / "package"


def test_the_r_package_has_the_librarys_version():
    assert f"\nVersion: {phylofy.__version__}\n" in (PACKAGE / "DESCRIPTION").read_text("utf-8")
