"""The examples in the manual and in --help run, and what the manual lists is what exists."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, real, reticulate_environment

import phylofy
from phylofy.cli.main import COMMANDS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def commands(page):
    """The arguments of each phylofy command on a page."""
    lines = (shlex.split(line, comments=True) for line in "".join(blocks(page, "sh")).splitlines())
    return [words for program, *words in lines if program in ("phylofy", "./run")]


FIRST_COMMANDS = commands(PAGES[0])[:4]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r'(?:\]\(|src=")([^)"#]*)#?([^)"]*)', page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, cli, request, tmp_path, monkeypatch):
    if page.name == "r.md":
        request.getfixturevalue("r")
    monkeypatch.chdir(tmp_path)
    for name, table in re.findall(r"as `(\S+)`:\n\n```csv\n(.*?)```", page.read_text(), re.DOTALL):
        (tmp_path / name).write_text(table)
    for words in commands(page):
        if words not in FIRST_COMMANDS:  # those have their own test, as one needs R
            assert cli(*words).status == 0, words
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for code in blocks(page, "r"):
        env = reticulate_environment() | {"PATH": path}
        subprocess.run(["Rscript", "-"], input=code, text=True, check=True, env=env)


@pytest.mark.parametrize("words", FIRST_COMMANDS, ids=lambda words: words[0])
@pytest.mark.parametrize("dataset", [None, "laser/plethodon.rda"])
def test_the_readmes_first_commands_run(words, dataset, cli, request):
    command, example, *flags = words
    source = real(dataset) if dataset else example
    if command == "crosscheck":
        request.getfixturevalue("r")
    result = cli(command, source, *flags)
    assert result.status == 0, result.err
    assert ("plethodon: 26 tips" if dataset else "120 tips") in result.out


def test_the_readme_shows_its_fits_whole_output(cli):
    (shown,) = blocks(PAGES[0], "text")
    (result,) = (cli(*words) for words in FIRST_COMMANDS if words[0] == "fit")
    assert shown == result.out + result.err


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
