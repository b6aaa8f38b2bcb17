"""The files in fixtures/failing, each of which was once misread or refused."""

import json
import re
import shlex
import subprocess

import pytest
from support import ROOT

FOLDER = ROOT / "fixtures" / "failing"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
WORDS = {
    "trait-table.csv": "'mass' was taken as the ages.*--column",
    "ages-with-tip-rows.csv": "4 ages of 0 were taken as tips",
    "mega-reltime-table.txt": "columns could be the ages.*RelTime",
    "negative-ages.txt": "every time is negative",
    "lsd2-substitution-units.nexus": "crown age of 3, but the branch lengths give 0.03",
    "ages-total-row.csv": "row of totals.*line 5",
}
READ = [name for name, case in EXPECTED.items() if "times" in case or name in WORDS]


@pytest.fixture(scope="module")
def made_by_r(tmp_path_factory):
    return tmp_path_factory.mktemp("made")


@pytest.mark.parametrize("name", READ)
def test_each_reads_as_what_it_holds(name, cli, request, made_by_r):
    case, path = EXPECTED[name], FOLDER / name
    if not path.exists():
        request.getfixturevalue("r")
        if not (path := made_by_r / name).exists():
            subprocess.run(["Rscript", FOLDER / "make_r_files.R"], cwd=made_by_r, check=True)

    def times(result):
        return [pytest.approx(tree["branching_times"]) for tree in result.json["trees"]]

    result = cli("times", path, "--json")
    assert result.status == 2 if "refuses" in case else times(result) == case["times"]
    assert re.search(WORDS[name], result.err) if name in WORDS else not result.err
    if "flags" in case:
        result = cli("times", path, "--json", *case["flags"])
        assert (times(result), result.err) == (case["times_with_flags"], "")


TABLES = json.loads((FOLDER / "tables" / "expected.json").read_text())
REFUSED = {
    "covariate-past-negative.csv": "past=negative",
    "clade-age-richness.csv": "number of species.*--column",
    "ages-error-cells.xlsx": "row 3: '#N/A' is not a number",
}


@pytest.mark.parametrize("name", TABLES)
def test_each_table_gives_the_right_rates_or_is_refused(name, cli, monkeypatch):
    monkeypatch.chdir(FOLDER / "tables")
    case = TABLES[name]
    result = cli(*shlex.split(case["args"]), "--json")
    if name in REFUSED:
        assert result.status == 2
        assert re.search(REFUSED[name], result.err)
        return
    assert any(table["source"] == name for table in result.json["tables"])
    params = {tree["name"]: tree["fits"][0]["params"] for tree in result.json["trees"]}
    if "lambda" in case:
        found = {clade: own["lambda"]["estimate"] for clade, own in params.items()}
    else:
        found = {key: own["estimate"] for key, own in params["tree"].items()}
    assert found == pytest.approx(case.get("lambda") or case["params"], rel=0.01)
