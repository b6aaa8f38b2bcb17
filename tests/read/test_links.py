"""Links in archives and folders read as the files that they stand for."""

import os
import stat
import tarfile
import zipfile

import pytest
from support import SMALL

OTHER = "((E:1,F:1):4,(G:2,H:2):3);"


@pytest.fixture(params=["folder", "tar", "zip"])
def packed(request, tmp_path):
    def pack(**links):
        top = tmp_path / "study"
        (top / ".store").mkdir(parents=True)
        (top / "sub").mkdir()
        (top / "frogs.tre").write_text(SMALL)
        (top / ".store" / "newts.tre").write_text(OTHER)
        os.link(top / "frogs.tre", top / "hard.tre")
        for name, target in links.items():
            (top / name).symlink_to(target)
        path = top.with_suffix(f".{request.param}")
        if request.param == "tar":
            with tarfile.open(path, "w") as archive:
                archive.add(top, "./study")
                archive.add(top / "frogs.tre", "./study/frogs.tre")
        elif request.param == "zip":
            with zipfile.ZipFile(path, "w") as archive:
                for name in ("frogs.tre", "hard.tre", ".store/newts.tre"):
                    archive.write(top / name, f"study/{name}")
                for name, target in links.items():
                    info = zipfile.ZipInfo(f"study/{name}")
                    info.external_attr = (stat.S_IFLNK | 0o777) << 16
                    archive.writestr(info, target)
        return top if request.param == "folder" else path

    return pack


def crown_ages(result):
    return {t["clade"]: t.get("branching_times", [None])[0] for t in result.json["trees"]}


def test_links_to_files_links_and_folders_are_followed(packed, cli):
    links = {"sub/soft.tre": "../.store/newts.tre", "chain.tre": "sub/soft.tre", "more": ".store"}
    result = cli("times", packed(**links, **{"sub/up": ".."}), "--json")
    assert crown_ages(result) == {"frogs": 3, "hard": 3, "soft": 5, "chain": 5, "newts": 5}
    assert not result.err


@pytest.mark.parametrize("target", ["gone.tre", "../../../gone.tre", "/gone.tre", "lost.tre"])
def test_a_link_that_leads_nowhere_keeps_its_row(packed, cli, target):
    result = cli("times", packed(**{"lost.tre": target}), "--json")
    assert crown_ages(result) == {"frogs": 3, "hard": 3, "lost": None}
    assert "is a link to" in result.err
