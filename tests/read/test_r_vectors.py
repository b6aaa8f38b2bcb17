"""Every way that R stores a vector gives the values that R itself prints."""

import numpy as np
import pytest
from support import rscript

import phylofy
from phylofy.r.doctor import r_version
from phylofy.read.r_data.r_values import parse_r_data
from phylofy.read.streams import zstd

# R's second version of the format has no compact forms, so R writes each vector out in full.
SAVE = """
setwd(args[1]); wrap <- function(x) .Internal(wrap_meta(x, 0L, 0L));
vectors <- function() list(
  up = 1:20, down = 20:1, pair = 2:1, across = 3:-3, below = -1:-9,
  real_down = as.numeric(20:1), large = 3000000005:3000000001, named = structure(9:1, a = "b"),
  sorted = sort(c(3, 1, 2)), reversed = sort(c(3L, 1L, 2L), TRUE), nested = wrap(9:1),
  gaps = wrap(c(1L, NA, 3L)), flags = wrap(c(TRUE, NA)), words = wrap(c("a", NA)),
  members = wrap(list(5:1, "a")), levelled = wrap(factor(c("b", NA, "a"))),
  text = as.character(12:0), text_gaps = as.character(c(7L, NA, 123456L)),
  text_real = as.character(c(0.1 + 0.2, 1 / 3, 1e5, 123456, 1e-4, -2.5, NA, NaN, Inf, -Inf, 0)),
  frame = data.frame(age = 12:0, id = as.character(0:12)));
saveRDS(vectors(), "full.rds", version = 2, compress = FALSE);
saveRDS(vectors(), "compact.rds", compress = FALSE);
saveRDS(vectors(), "ascii.rds", ascii = TRUE, compress = FALSE);
writeBin(serialize(vectors(), NULL, xdr = FALSE), "native.rds")
"""


def contents(value):
    if value.kind == "list":
        items = list(map(contents, value.items))
    else:
        items = list(map(str, value.items))
    return value.kind, items, {name: contents(part) for name, part in value.attributes.items()}


def test_compact_vectors_equal_the_same_written_in_full(r, tmp_path):
    rscript(SAVE, tmp_path)
    found = {
        path.stem: parse_r_data(path.read_bytes(), path.name)[""].members
        for path in tmp_path.iterdir()
    }
    stored = (tmp_path / "compact.rds").read_bytes()
    for form in (b"compact_intseq", b"compact_realseq", b"deferred_string", b"wrap_integer"):
        assert form in stored
    assert found["full"]["down"].items.tolist() == list(range(20, 0, -1))
    for form in ("compact", "ascii", "native"):
        for name, full in found["full"].items():
            assert contents(found[form][name]) == contents(full), (form, name)


def test_descending_ages_and_covariates_are_whole(r, cli, tmp_path):
    rscript(
        """setwd(args[1]); saveRDS(20:1, "ages.rds");
        curve <- data.frame(age = 12:0, temp = approx(c(0, 4, 8, 12), c(3, 9, 4, 6), 12:0)$y);
        saveRDS(curve, "curve.rds"); write.csv(curve, "curve.csv", row.names = FALSE)""",
        tmp_path,
    )
    yule = phylofy.fit_yule(tmp_path / "ages.rds")
    assert yule.rate == pytest.approx(19 / 230)
    model = ("--birth", "a*exp(b*x)", "--start", "a=0.1,b=0", "--scale", 0.5, "--csv")
    from_r, from_text = (
        cli("fit", tmp_path / "ages.rds", "--covariate", f"x={tmp_path / name}", *model).rows[0]
        for name in ("curve.rds", "curve.csv")
    )
    for name in ("a", "b"):
        assert float(from_r[name]) == pytest.approx(float(from_text[name]))


def test_long_integers_are_not_read_as_doubles(r, tmp_path):
    np.array([3 * 10**9, 2, -(2**63)], dtype=np.int64).tofile(tmp_path / "bits")
    code = """setwd(args[1]);
        saveRDS(structure(readBin("bits", 0, 3), class = "integer64"), "x.rds", compress = FALSE)"""
    rscript(code, tmp_path)
    value = parse_r_data((tmp_path / "x.rds").read_bytes(), "x.rds")[""]
    np.testing.assert_array_equal(value.items, [3e9, 2, np.nan])


def test_zstd_saves(r, tmp_path):
    """R writes zstd from version 4.5, so an older R's files are packed here."""
    packs = r_version() >= (4, 5)
    code = """setwd(args[1]); ages <- 5:1; how <- if (args[2] == "True") "zstd" else FALSE;
        saveRDS(ages, "a.rds", compress = how); save(ages, file = "a.rda", compress = how)"""
    rscript(code, tmp_path, packs)
    for path in (tmp_path / "a.rds", tmp_path / "a.rda"):
        packed = path.read_bytes() if packs else zstd.compress(path.read_bytes())
        assert packed.startswith(b"\x28\xb5\x2f\xfd")
        path.write_bytes(packed)
        assert phylofy.load(path).ages.tolist() == [5, 4, 3, 2, 1]
        for damaged in (packed[:-9], packed[:4] + b"\xff" * 40):
            path.write_bytes(damaged)
            with pytest.raises(phylofy.PhylofyError, match="cannot be read to the end"):
                phylofy.load(path)
