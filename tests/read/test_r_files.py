"""The R files that users have: full workspaces, other classes of tree, lists and tables."""

import pytest
from support import SMALL, rscript

from phylofy import PhylofyError, load, load_all, load_tree
from phylofy.read.options import Reading
from phylofy.read.pipeline import selected_entries

SAVE = r"""
setwd(args[1]); set.seed(1); tree <- ape::read.tree(text = args[2]);
other <- ape::read.tree(text = "((E:2,F:2):4,(G:4,H:4):2);");
dir.create("one"); setwd("one");
model <- glm(y ~ x, binomial, data.frame(x = 1:6, y = c(0, 1, 0, 1, 1, 0)));
closure <- (function(a, ...) function() a)(1); builtin <- sum; long <- 1:1e9; bytes <- as.raw(1:9);
attached <- as.environment("package:stats"); base <- lapply; curve <- splinefun(1:4, 1:4);
counter <- setRefClass("Counter", fields = list(n = "numeric"))$new(n = 1);
deep <- Reduce(function(a, b) list(a), 1:600, list()); text <- as.character(c(1L, NA));
mapped <- phytools::make.simmap(tree, c(A = "x", B = "y", C = "x", D = "y"), message = FALSE);
lineages <- phytools::ltt(tree, plot = FALSE);
for (k in 1:1200) assign(paste0("v", k), k);
keep <- function(...) save(list = setdiff(ls(globalenv()), "other"), envir = globalenv(), ...);
suppressWarnings(keep(file = "image.RData"));
suppressWarnings(save(bytes, model, attached, tree, file = "ascii.RData", ascii = TRUE));
saveRDS(lineages, "result.rds");
phytools::write.simmap(mapped, "plain.simmap", quiet = TRUE);
for (v in c(1, 1.5)) phytools::write.simmap(
    mapped, paste0(v, ".nex"), quiet = TRUE, format = "nexus", version = v);
levelled <- tree; levelled$tip.label <- factor(tree$tip.label, c("D", "C", "B", "A"));
saveRDS(levelled, "factor.rds");
if (suppressWarnings(suppressMessages(require(phylobase)))) {
    four <- as(tree, "phylo4"); saveRDS(reorder(four, "postorder"), "phylo4.rds");
    saveRDS(phylo4d(four, data.frame(mass = 1:4, row.names = tree$tip.label)), "4d.rds")
};
setwd("..");
saveRDS(list(x = tree, y = try(stop(), TRUE)), "failed.rds");
saveRDS(data.frame(clade = c("x", "y"), tree = I(list(tree, other))), "frame.rds");
saveRDS(data.frame(node = 5:7, age = factor(c("30", "4.5", "20"))), "factor-ages.rds");
saveRDS(cbind(node = 5:7, age = c(30, 4.5, 20)), "matrix.rds");
saveRDS(data.frame(tree = rep(1:2, each = 3), age = c(3:1, 6, 4, 2)), "long.rds");
saveRDS(lapply(list(x = tree, y = other), ape::branching.times), "vectors.rds");
saveRDS(list(x = list(phy = tree, dat = 1:4), y = list(phy = other, dat = 1:4), z = "text"),
        "nested.rds");
saveRDS(list(frogs = list(x = tree, y = other), toads = c(other, other)), "deep.rds");
saveRDS(list(STATE_0 = tree, STATE_10 = tree), "posterior.rds");
tree$tip.label[1] <- iconv("M\u00fcller", "UTF-8", "latin1"); saveRDS(tree, "latin.rds");
tree$tip.label[1] <- rawToChar(as.raw(c(0xa8, 0xe6)));
saveRDS(tree, "native.rds", compress = FALSE);
"""


@pytest.fixture
def saved(r, folder):
    if not any(folder.iterdir()):
        rscript(SAVE, folder, SMALL)
    return folder


def test_nothing_beside_a_tree_blocks_it(saved):
    paths = list((saved / "one").iterdir())
    (has_phylobase,) = rscript("show(nzchar(system.file(package = 'phylobase')) + 0)")
    assert len(paths) == (9 if has_phylobase else 7)
    for path in paths:
        times = load(path, drop="A")
        assert (times.ages.tolist(), times.warnings) == (pytest.approx([3, 2]), ()), path.name


def test_tables_go_through_the_reader_of_text_tables(saved):
    for name in ("factor-ages.rds", "matrix.rds", "matrix.rds:age"):
        assert load(f"{saved}/{name}").ages.tolist() == [30, 20, 4.5]
    assert load(saved / "matrix.rds", column=1).ages.tolist() == [7, 6, 5]


@pytest.mark.parametrize(
    ("name", "clades", "crowns"),
    [
        ("long.rds", ["", ""], [3, 6]),
        ("vectors.rds", ["x", "y"], [3, 6]),
        ("nested.rds", ["x", "y"], [3, 6]),
        ("deep.rds", ["frogs/x", "frogs/y", "toads", "toads"], [3, 6, 6, 6]),
        ("deep.rds:frogs", ["x", "y"], [3, 6]),
        ("posterior.rds", ["", ""], [3, 3]),
    ],
)
def test_lists_are_sets(saved, name, clades, crowns):
    source = f"{saved}/{name}"
    assert [entry.clade for entry in selected_entries(source, Reading())] == clades
    assert [times.ages[0] for times in load_all(source)] == crowns


def test_a_data_frame_names_its_trees(saved):
    assert [times.name for times in load_all(saved / "frame.rds")] == ["x", "y"]


def test_a_member_with_no_tree_is_mentioned(saved):
    assert "passed over: z" in next(load_all(saved / "nested.rds")).warnings[0]
    x, y = selected_entries(saved / "failed.rds", Reading())
    assert (x.clade, y.clade, "y holds no tree" in str(y.content)) == ("x", "y", True)
    with pytest.raises(PhylofyError, match="several clades: x, y"):
        load(saved / "nested.rds")


def test_labels_are_in_the_declared_encoding(saved, file):
    assert load_tree(saved / "latin.rds").labels[0] == "Müller"
    # The header of a file from a Russian Windows names its code page.
    content = (saved / "native.rds").read_bytes()
    russian = content[:14] + b"\0\0\0\6CP1251" + content[18 + content[17] :]
    assert load_tree(file(russian)).labels[0] == "Ёж"
    assert load_tree(saved / "native.rds", encoding="cp1251").labels[0] == "Ёж"
