"""What release 0.1.0 offered and computed still holds. Later releases may only add to it.

The fixtures are that release's own output, from scripts/freeze_release.py.
"""

import csv
import io
import json
import re

import freeze_release as release
import pytest

import phylofy


def frozen(name):
    return json.loads((release.FOLDER / f"{name}.json").read_text())


NAMES, FLAGS, LAYOUTS, VALUES = map(frozen, ("names", "flags", "layouts", "values"))


def assert_holds(now, then, path="", rel=1e-4):
    """Every value in ``then`` is in ``now``, which may have more keys."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert key in now, f"{path}.{key} is gone"
            if key not in ("version", "warnings"):
                assert_holds(now[key], value, f"{path}.{key}", rel)
    elif isinstance(then, list):
        assert now is not None, path
        assert len(now) == len(then), path
        for index, value in enumerate(then):
            assert_holds(now[index], value, f"{path}[{index}]", rel)
    elif not isinstance(then, float):
        assert now == then, path
    elif path.endswith((".loglik", ".aic")):
        assert now == pytest.approx(then, rel=0, abs=2e-6 if "aic" in path else 1e-6), path
    else:  # an estimate on a boundary of 0 has no relative precision
        assert now == pytest.approx(then, rel=rel, abs=rel / 1000), path


def test_public_names_remain():
    assert set(NAMES["exports"]) <= set(phylofy.__all__)
    assert [name for name in NAMES["exports"] if not hasattr(phylofy, name)] == []


@pytest.mark.parametrize("name", NAMES["signatures"])
def test_every_call_that_worked_still_binds(name):
    owner, _, method = name.partition(".")
    function = getattr(phylofy, owner)
    now = release.arguments(getattr(function, method) if method else function)
    by_name = {argument[0]: argument for argument in now}
    for position, (argument, kind, default) in enumerate(NAMES["signatures"][name]):
        if kind.startswith("VAR_"):
            assert kind in [each[1] for each in now]
            continue
        assert argument in by_name
        assert kind == "KEYWORD_ONLY" or now[position][:2] == [argument, kind]
        assert default is None or by_name[argument][2] == default
    required = {each[0] for each in now if each[2] is None and not each[1].startswith("VAR_")}
    assert required <= {each[0] for each in NAMES["signatures"][name]}


@pytest.mark.parametrize("name", release.ATTRIBUTES)
def test_documented_attributes_remain(name, request):
    if name == "Crosscheck":
        request.getfixturevalue("r")
        value = phylofy.crosscheck(release.results()["BranchingTimes"])
    else:
        value = release.results()[name]
    assert isinstance(value, getattr(phylofy, name))
    assert [each for each in release.ATTRIBUTES[name].split() if not hasattr(value, each)] == []


def test_results_still_read_as_mappings():
    comparison, diagnosis = (release.results()[name] for name in ("Comparison", "Diagnosis"))
    assert comparison.test["aic_lead"] == comparison.to_dict()["test"]["aic_lead"]
    for check in ("goodness_of_fit", "dependence"):
        assert dict(getattr(diagnosis, check)) == diagnosis.to_dict()[check]
    assert diagnosis.normality[0]["name"] == "Shapiro-Wilk"


@pytest.mark.parametrize("command", FLAGS)
def test_flags_and_their_choices_remain(command):
    now = release.flags(command)
    for flag, choices in FLAGS[command].items():
        assert flag in now
        assert (now[flag] is None) == (choices is None), f"{flag} changed whether it takes a value"
        for choice in choices or ():
            assert release.run(f"{command} {flag} {choice} --help").startswith("usage")


@pytest.mark.parametrize("line", release.LAYOUTS)
def test_json_keys_and_csv_columns_remain(line, request):
    if line.startswith(release.NEEDS_R):
        request.getfixturevalue("r")
    now = release.layout(line)
    for kind, keys in LAYOUTS[line].items():
        # The versions are those of the R packages that happen to be installed.
        assert [key for key in keys if key not in now[kind] and ".versions." not in key] == []


def test_dictionary_keys_and_dataframe_columns_remain():
    now = release.python_layouts()
    for name, keys in LAYOUTS["python"].items():
        assert [key for key in keys if key not in now[name]] == [], name


@pytest.mark.parametrize("name", VALUES)
def test_seeded_runs_give_the_same_values(name):
    assert_holds(release.RUNS[name](), VALUES[name], name)


def parsed(name, text):
    """Stored output as plain values, so that the last digits may differ."""
    if name.endswith(".csv"):
        rows = csv.DictReader(io.StringIO(text))
        return [
            {key: float(cell) if cell[:1].isdigit() else cell for key, cell in row.items()}
            for row in rows
        ]
    if name.endswith(".nwk"):
        return [parsed_newick(line) for line in text.splitlines()]
    record = json.loads(text)
    for tree in record["trees"]:
        if "newick" in tree:
            tree["newick"] = parsed_newick(tree["newick"])
    return record


def parsed_newick(text):
    parts = re.split(r":([-+.e\d]+)", text)
    return {"shape": parts[::2], "lengths": [float(length) for length in parts[1::2]]}


@pytest.mark.parametrize("name", release.STORED)
def test_commands_write_what_they_wrote(name):
    now, then = release.run(release.STORED[name]), (release.FOLDER / name).read_text()
    assert_holds(parsed(name, now), parsed(name, then), name, rel=1e-9)


@pytest.mark.parametrize(("name", "ages"), frozen("ages").items())
def test_stored_newick_opens_whole(name, ages):
    assert_holds([times.ages for times in phylofy.load_all(release.FOLDER / name)], ages, rel=1e-9)
