"""Finding R where rpy2 does. Windows' registry is imitated; the R that it names is real."""

import sys
from contextlib import nullcontext
from types import SimpleNamespace

import pytest

from phylofy.r.doctor import package_remedy, r_home, r_version

KEY = r"Software\R-core\R"


def registry(user, machine):
    def open_key(parent, name):
        if name and name not in parent:
            raise FileNotFoundError(name)
        return nullcontext(parent[name] if name else parent)

    def versions(key):
        return [name for name in key if name != "InstallPath"]

    return SimpleNamespace(
        HKEY_CURRENT_USER=user,
        HKEY_LOCAL_MACHINE=machine,
        OpenKey=open_key,
        QueryInfoKey=lambda key: (len(versions(key)),),
        EnumKey=lambda key, index: versions(key)[index],
        QueryValueEx=lambda key, name: (key[name], 1),
    )


def test_r_is_found_where_rpy2_finds_it(r):
    from rpy2.situation import get_r_home

    assert r_home() == get_r_home()


@pytest.mark.parametrize("layout", ["user", "machine", "no versions"])
def test_the_registry_gives_the_newest_r_when_none_is_on_the_path(r, monkeypatch, layout):
    home = r_home()
    real, old = {"InstallPath": home}, {"InstallPath": "old"}
    hives = {
        "user": ({KEY: {"4.9.1": old, "4.10.0": real}}, {KEY: {"5.0.0": old}}),
        "machine": ({}, {KEY: {"4.2.2": real, "3.6.3": old}}),
        "no versions": ({}, {KEY: real}),
    }
    version = r_version()
    monkeypatch.delenv("R_HOME", raising=False)
    monkeypatch.setattr("shutil.which", lambda name: None)
    monkeypatch.setitem(sys.modules, "winreg", registry(*hives[layout]))
    assert (r_home(), r_version()) == (home, version)


def test_lasers_remedy_installs_geiger_first():
    remedy = package_remedy("laser")
    assert remedy.index('"geiger"') < remedy.index('install.packages("laser')
