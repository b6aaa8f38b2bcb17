"""No output may replace an input, under any of the names that a file can have."""

import os
from argparse import Namespace
from pathlib import Path

import pytest
from support import SMALL, program

from phylofy import PhylofyError
from phylofy.cli.console import check_outputs
from phylofy.cli.main import build_parser


def flags(**given):
    return Namespace(**vars(build_parser().parse_args(["fit", "example:yule"])) | given)


@pytest.fixture
def home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clades").mkdir()
    for name in ("tree.nwk", "clades/a.nwk", "clades/b.nwk"):
        (tmp_path / name).write_text(SMALL)
    (tmp_path / "clades/ages.csv").write_text("age\n3\n2\n1\n")
    os.link("tree.nwk", "hard.nwk")
    return tmp_path


@pytest.mark.parametrize(
    ("sources", "output"),
    [
        (["~/tree.nwk"], "tree.nwk"),
        (["tree.nwk"], "~/tree.nwk"),
        (["tree.nwk"], "hard.nwk"),
        (["tree.nwk"], "clades/../tree.nwk"),
        (["clades/a.nwk", "tree.nwk"], "tree.nwk"),
        (["clades/*.nwk"], "clades/b.nwk"),
        (["clades"], "clades/b.nwk"),
        (["clades:ages.csv"], "clades/ages.csv"),
    ],
)
def test_an_input_is_spared_by_any_name(cli, home, sources, output):
    before = Path(output).expanduser().read_text()
    result = cli("times", *sources, "-o", output)
    assert (result.status, Path(output).expanduser().read_text()) == (2, before)
    assert "destroy the input" in result.err


@pytest.mark.parametrize(
    "tables",
    [{"covariate": ["temp=~/tree.nwk"]}, {"species": "tree.nwk"}, {"clades": "hard.nwk"}],
)
def test_tables_are_inputs_too(home, tables):
    with pytest.raises(PhylofyError, match="destroy the input"):
        check_outputs(flags(sources=["example:yule"], output="tree.nwk", plot=None, **tables))


def test_a_file_on_standard_input_is_spared(home):
    with open("tree.nwk") as handle:
        assert program("times", "-", "-o", "tree.nwk", stdin=handle).returncode == 2
    assert Path("tree.nwk").read_text() == SMALL


def test_outputs_that_differ_only_in_case_are_one_file_on_most_laptops(cli, home):
    assert "other output" in cli("times", "tree.nwk", "-o", "Out.svg", "--plot", "out.svg").err


def test_other_places_can_be_written_again_and_again(cli, home):
    for output in ["~/out.csv", "clades/out.csv"] * 2:
        assert cli("times", "clades", "-o", output).status == 0
        assert Path(output).expanduser().read_text().startswith("name,")


@pytest.mark.parametrize("step", ["open", "replace"])
def test_a_file_that_is_open_in_excel_is_named_so(cli, home, monkeypatch, step):
    """Windows refuses either step. It is imitated here, since other systems lock nothing."""
    real = getattr(Path, step)

    def locked(path, *rest, **more):
        if "out.csv" in (path.name, getattr(rest[0], "name", "") if rest else ""):
            raise PermissionError(13, "Permission denied")
        return real(path, *rest, **more)

    Path("out.csv").write_text("old")
    with monkeypatch.context() as patch:
        patch.setattr(Path, step, locked)
        result = cli("times", "tree.nwk", "-o", "out.csv")
    assert (result.status, Path("out.csv").read_text()) == (2, "old")
    assert "open in another program (such as Excel)" in result.err
    assert not list(home.glob(".phylofy-*"))
