"""Objects that real R made: in files, in packages and live."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from support import DATA, SMALL, program, python_path, rscript

import phylofy
from phylofy import PhylofyError, load, load_all

SAVE = """
setwd(args[1]); tree <- ape::read.tree(text = args[2]); ages <- ape::branching.times(tree);
for (kind in c("gzip", "bzip2", "xz")) save(tree, file = paste0(kind, ".rda"), compress = kind);
save(tree, file = "ascii.RData", ascii = TRUE); save(ages, file = "old.rda", version = 2);
saveRDS(tree, "tree.rds"); saveRDS(args[2], "text.rds"); saveRDS(1:3, "sequence.rds");
saveRDS(ape::reorder.phylo(tree, "postorder"), "postorder.rds");
saveRDS(list(dat = c(5, 6, 7, 8), phy = tree), "nested.rds");
data(woodmouse, package = "ape"); f <- compiler::cmpfun(function(x) x + 1);
save(woodmouse, f, tree, file = "workspace.rda");
dir.create("more"); setwd("more");
saveRDS(ape::.compressTipLabel(c(tree, tree)), "set.rds");
other <- tree; save(tree, other, file = "two.rda");
saveRDS(data.frame(a = c(3, NA, 1), b = c(3, 2, 1)), "frame.rds");
tree$edge[1, 1] <- 99L; saveRDS(tree, "broken.rds")
"""


def test_files_that_r_saves(r, tmp_path):
    rscript(SAVE, tmp_path, SMALL)
    paths = list(tmp_path.glob("*.*"))
    assert {path.name: load(path).ages.tolist() for path in paths} == {
        path.name: [3, 2, 1] for path in paths
    }
    assert len(paths) == 11
    more = tmp_path / "more"
    assert [times.ages.tolist() for times in load_all(more / "set.rds", drop="A")] == [[3, 2]] * 2
    assert load(f"{more}/two.rda:other").name == "other"
    assert load(more / "frame.rds", column="b").ages.tolist() == [3, 2, 1]
    for name, message in {
        "two.rda": "tree .*other ",
        "frame.rds:a": "row 2: 'NA' is not a number",
        "broken.rds": "malformed",
    }.items():
        with pytest.raises(PhylofyError, match=message):
            load(f"{more}/{name}")


SIMULATED_LASER = """
    library(ape); set.seed(1); setwd(args[1]);
    plethodon <- unname(branching.times(rphylo(26, 0.05, 0)));
    warblers <- unname(branching.times(rphylo(25, 0.5, 0)));
    agamids <- write.tree(rphylo(69, 5, 0));
    rtrees5 <- replicate(5, write.tree(rphylo(20, 1, 0)), simplify = FALSE);
    for (name in c('plethodon', 'warblers', 'agamids', 'rtrees5'))
        save(list = name, file = paste0(name, '.rda'))
"""


@pytest.fixture
def laser_source(tmp_path, request):
    """A data-only package named laser: its own data where we have them, or simulated ones."""
    folder = tmp_path / "laser"
    (folder / "data").mkdir(parents=True)
    if (DATA / "laser").exists():
        for path in (DATA / "laser").iterdir():
            shutil.copyfile(path, folder / "data" / path.name)
    else:
        request.getfixturevalue("r")
        rscript(SIMULATED_LASER, folder / "data")
    fields = {
        "Package": "laser",
        "Version": "0.1",
        "Title": "Data",
        "Description": "Data.",
        "License": "GPL",
    }
    (folder / "DESCRIPTION").write_text(
        "".join(f"{key}: {value}\n" for key, value in fields.items())
    )
    (folder / "NAMESPACE").touch()
    return folder


def test_a_package_source_needs_no_r(laser_source):
    tarball = laser_source.with_name("laser_0.1.tar.gz")
    with tarfile.open(tarball, "w:gz") as archive:
        archive.add(laser_source, "laser")
    for package in (tarball, laser_source):
        assert load(f"{package}:plethodon").n_tips == 26
        assert phylofy.datasets(package)[f"{package}:rtrees5"] == "5 trees"
        with pytest.raises(PhylofyError, match="several datasets: agamids, plethodon"):
            load(package)


def test_laser_datasets_through_r(r, laser_source, tmp_path):
    library = tmp_path / "library"
    library.mkdir()
    subprocess.run(
        ["R", "CMD", "INSTALL", "-l", library, laser_source], check=True, capture_output=True
    )
    env = os.environ | {"R_LIBS": str(library)}
    flags = ("--first-index", 1, "--bootstrap", 500, "--seed", 1, "--json")
    through_r = json.loads(program("fit", "laser:plethodon", *flags, env=env).stdout)
    from_file = program("fit", laser_source / "data" / "plethodon.rda", *flags)
    assert through_r == json.loads(from_file.stdout)
    assert program("crosscheck", "laser:agamids", env=env).returncode == 0
    assert "Did you mean 'warblers'" in program("fit", "laser:warbler", env=env).stderr


def test_a_packaged_tree_has_apes_ages(r):
    ages = rscript(
        "data(bird.orders, package = 'ape'); show(sort(ape::branching.times(bird.orders), TRUE))"
    )
    assert load("ape:bird.orders").ages == pytest.approx(ages)
    assert phylofy.datasets("ape")["ape:bird.orders"] == "a tree of 23 tips"


def test_a_tree_goes_to_r_and_back_with_its_labels_as_data(r):
    from rpy2 import robjects

    label = 'x"); stop("no'
    tree = phylofy.load_tree(f"(('{label}':1,B:1):2,(C:2,D:2,É:2):1):4;")
    phylo = phylofy.to_phylo(tree)
    assert robjects.r("function(t) ape::cophenetic.phylo(t)[1, ]")(phylo)[:] == pytest.approx(
        [0, 2, 6, 6, 6]
    )
    assert phylofy.load_tree(phylo).to_newick() == tree.to_newick()
    assert len(list(load_all(robjects.r("function(t) c(t, t)")(phylo)))) == 2
    assert load(robjects.FloatVector([1, 3, 2])).ages.tolist() == [3, 2, 1]


def test_calls_from_many_threads(r):
    with ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda _: phylofy.crosscheck("ape:bird.orders").agrees, range(8)))


def test_r_can_start_in_a_worker_thread_and_stays_off_stdout(r):
    code = (
        "import threading; from phylofy.r.session import call; import phylofy\n"
        "def work(): call('function() { print(1); message(2) }'); "
        "print(phylofy.load('ape:bird.orders').n_tips)\n"
        "thread = threading.Thread(target=work); thread.start(); thread.join()"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "23\n"


def test_a_missing_package_gives_the_remedy(r):
    with pytest.raises(PhylofyError, match=r'install.packages\("nosuchpackage"\)'):
        load("nosuchpackage:tree")


def test_without_r_the_remedy_is_given_and_the_rest_works(tmp_path):
    env = {key: value for key, value in os.environ.items() if key != "R_HOME"} | {
        "PATH": str(tmp_path)
    }
    refused = program("crosscheck", "example:yule", env=env)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "r-base-dev" in refused.stderr
    assert "r-base-dev" in program("doctor", env=env).stdout
    assert (
        program("report", "example:yule", "--simulations", 0, env=env, cwd=tmp_path).returncode == 0
    )
    assert "cross-check was not run" in (tmp_path / "report.html").read_text()


def test_doctor_survives_an_rpy2_that_crashes(r, tmp_path):
    (tmp_path / "rpy2.py").write_text("import os; os.abort()")
    result = program(
        "doctor", "--json", env=os.environ | {"PYTHONPATH": python_path(tmp_path)}, cwd=tmp_path
    )
    checks = {check["name"]: check for check in json.loads(result.stdout)["checks"]}
    assert (checks["R"]["ok"], checks["rpy2"]["ok"]) == (True, False)
    assert "pip install" in checks["rpy2"]["remedy"]


@pytest.mark.parametrize("path", [None, "/nowhere"])
def test_starting_r_leaves_the_library_path_of_child_processes_alone(r, path):
    code = (
        "import os, phylofy; phylofy.load('ape:bird.orders'); print(os.getenv('LD_LIBRARY_PATH'))"
    )
    env = {key: value for key, value in os.environ.items() if key != "LD_LIBRARY_PATH"}
    env |= {"LD_LIBRARY_PATH": path} if path else {}
    assert subprocess.check_output([sys.executable, "-c", code], env=env, text=True) == f"{path}\n"
