"""The examples in the manual and in --help run, and what the manual lists is what exists."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, reticulate_environment

import phylofy
from phylofy.cli.main import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, cli, request, tmp_path, monkeypatch):
    for target, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub("['.]", "", h.lower()).replace(" ", "-") for h in headings]
    if page.name == "r.md":
        request.getfixturevalue("r")
    monkeypatch.chdir(tmp_path)
    for name, table in re.findall(r"as `(\S+)`:\n\n```csv\n(.*?)```", page.read_text(), re.DOTALL):
        (tmp_path / name).write_text(table)
    for line in "".join(blocks(page, "sh")).splitlines():
        program, *words = shlex.split(line, comments=True)
        if program in ("phylofy", "./run"):
            assert cli(*words).status == 0, line
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for code in blocks(page, "r"):
        env = reticulate_environment() | {"PATH": path}
        subprocess.run(["Rscript", "-"], input=code, text=True, check=True, env=env)


def test_the_readme_shows_its_commands_whole_output(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (shown,) = blocks(PAGES[0], "text")
    result = cli(*shlex.split(blocks(PAGES[0], "sh")[0])[1:])
    assert shown in (result.out + result.err, result.err + result.out)


@pytest.mark.parametrize("command", COMMANDS, ids=lambda module: module.__name__)
def test_help_examples_run(command, cli, capsys, request, tmp_path, monkeypatch):
    name = command.__name__.rpartition(".")[2]
    with pytest.raises(SystemExit):
        cli(name, "--help")
    examples = re.findall(r"^  phylofy (.*)", capsys.readouterr().out, re.MULTILINE)
    assert examples
    if "ape" in "".join(examples):
        request.getfixturevalue("r")
    monkeypatch.chdir(tmp_path)
    for example in examples:
        assert ".tar.gz" in example or cli(*shlex.split(example)).status == 0, example


def test_every_public_name_is_documented():
    reference = (ROOT / "docs" / "reference.md").read_text()
    for name in set(phylofy.__all__) - {"__version__"}:
        assert f"`{name}`" in reference
        assert getattr(phylofy, name).__doc__
