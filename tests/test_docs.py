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


CROSSCHECKS = {tuple(w) for page in PAGES for w in commands(page) if w[0] == "crosscheck"}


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
    printed = ""
    for words in commands(page):
        if words[0] != "crosscheck":  # it has its own test, as it needs R
            result = cli(*words)
            assert result.status == 0, words
            printed += result.out + result.err
    for shown in blocks(page, "text"):
        assert shown in printed
    exec("\n".join(blocks(page, "python")), {"__name__": "__main__"})


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "r")], ids=lambda page: page.name)
def test_examples_in_r_run(page, r_library, tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    env = reticulate_environment() | {"PATH": path, "R_LIBS": r_library}
    code = "\n".join(blocks(page, "r"))
    subprocess.run(["Rscript", "-"], input=code, text=True, check=True, env=env, cwd=tmp_path)


@pytest.mark.parametrize("words", sorted(CROSSCHECKS), ids=" ".join)
def test_crosschecks_agree(words, cli, r):
    assert cli(*words).status == 0


@pytest.mark.parametrize("words", commands(PAGES[0])[:4], ids=lambda words: words[0])
def test_the_readmes_first_commands_take_lasers_data(words, cli, request):
    command, _, *flags = words
    source = real("laser/plethodon.rda")
    if command == "crosscheck":
        request.getfixturevalue("r")
    result = cli(command, source, *flags)
    assert result.status == 0, result.err
    assert "plethodon: 26 tips" in result.out


@pytest.mark.slow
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
