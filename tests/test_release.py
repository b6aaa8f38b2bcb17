"""What each release offered and computed still holds. Later releases may only add to it.

The fixtures are what each release added, in its own output, from scripts/freeze_release.py.
"""

import csv
import io
import json
import re
from functools import cache

import pytest
from freezing import interface, records, values
from freezing.commands import FOLDER, STORED, opened, opened_details, run

import phylofy

RELEASES = sorted(path.parent.name for path in FOLDER.glob("*/names.json"))
# Searches and differences end a little apart on different processors: a curve's band by up to
# 1.4e-3 of itself, and a covariance by 7e-5.
LESS_EXACT = {r"\.curve\.\w+\.(lower|upper)\[": 1e-2, r"\.fits\[\d\]\.covariance": 1e-3}


@cache
def frozen(release, kind):
    path = FOLDER / release / f"{kind}.json"
    return json.loads(path.read_text()) if path.exists() else {}


def for_each(kind, part=None):
    """Run a test on each entry that any release froze: its ``name``, and its value ``then``."""
    cases = []
    for release in RELEASES:
        entries = frozen(release, kind).get(part, {}) if part else frozen(release, kind)
        cases += [pytest.param(*entry, id=f"{release}-{entry[0]}") for entry in entries.items()]
    assert cases
    return pytest.mark.parametrize(("name", "then"), cases)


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
    else:
        rel = next((wider for part, wider in LESS_EXACT.items() if re.search(part, path)), rel)
        # An estimate on a boundary of 0 has no relative precision.
        assert now == pytest.approx(then, rel=rel, abs=rel / 1000), path


@pytest.mark.parametrize("release", RELEASES)
def test_public_names_remain(release):
    exports = frozen(release, "names")["exports"]
    assert set(exports) <= set(phylofy.__all__)
    assert [name for name in exports if not hasattr(phylofy, name)] == []


@for_each("names", "signatures")
def test_every_call_that_worked_still_binds(name, then):
    owner, _, method = name.partition(".")
    function = getattr(phylofy, owner)
    now = interface.arguments(getattr(function, method) if method else function)
    by_name = {argument[0]: argument for argument in now}
    for position, (argument, kind, default) in enumerate(then):
        if kind.startswith("VAR_"):
            assert kind in [each[1] for each in now]
            continue
        assert argument in by_name
        assert kind == "KEYWORD_ONLY" or now[position][:2] == [argument, kind]
        assert default is None or by_name[argument][2] == default
    required = {each[0] for each in now if each[2] is None and not each[1].startswith("VAR_")}
    assert required <= {each[0] for each in then}


@for_each("names", "attributes")
def test_attributes_remain(name, then, request):
    if name.startswith("Crosscheck"):
        request.getfixturevalue("r")
    value = interface.example(name)
    assert "." in name or isinstance(value, getattr(phylofy, name))
    assert [each for each in then if not hasattr(value, each)] == []


def test_results_still_read_as_mappings():
    comparison, diagnosis = (interface.results()[name] for name in ("Comparison", "Diagnosis"))
    assert comparison.test["aic_lead"] == comparison.to_dict()["test"]["aic_lead"]
    for check in ("goodness_of_fit", "dependence"):
        assert dict(getattr(diagnosis, check)) == diagnosis.to_dict()[check]
    assert diagnosis.normality[0]["name"] == "Shapiro-Wilk"


@for_each("flags")
def test_flags_and_their_choices_remain(name, then):
    now = interface.flags(name)
    for flag, choices in then.items():
        assert flag in now
        assert (now[flag] is None) == (choices is None), f"{flag} changed whether it takes a value"
        for choice in choices or ():
            assert run(f"{name} {flag} {choice} --help").startswith("usage")


@for_each("layouts")
@pytest.mark.slow
def test_keys_and_columns_remain(name, then, request):
    if name.startswith(interface.NEEDS_R):
        request.getfixturevalue("r")
    now = interface.python_layouts() if name == "python" else interface.layout(name)
    for kind, keys in then.items():
        # The versions are those of the R packages that happen to be installed.
        assert [key for key in keys if key not in now[kind] and ".versions." not in key] == [], kind


@cache
def computed(name):
    return values.RUNS[name]()


@for_each("values")
def test_the_library_gives_the_same_values(name, then):
    assert_holds(computed(name), then, name)


@for_each("records")
def test_commands_give_the_same_values(name, then):
    assert_holds(records.record(name), then, name)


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


@pytest.mark.parametrize(
    "path",
    [path for release in RELEASES for name in STORED if (path := FOLDER / release / name).exists()],
    ids=lambda path: f"{path.parent.name}-{path.name}",
)
def test_commands_write_what_they_wrote(path):
    now, then = run(STORED[path.name]), path.read_text()
    assert_holds(parsed(path.name, now), parsed(path.name, then), path.name, rel=1e-9)


@pytest.mark.parametrize(
    ("release", "name"), [(each, name) for each in RELEASES for name in frozen(each, "ages")]
)
def test_stored_files_open_whole(release, name):
    assert_holds(opened(FOLDER / release / name), frozen(release, "ages")[name], name, rel=1e-9)
    if details := frozen(release, "details").get(name):
        assert_holds(opened_details(FOLDER / release / name), details, name, rel=1e-9)
