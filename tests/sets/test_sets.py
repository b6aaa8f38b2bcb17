from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pandas as pd
import pytest
from support import SEED, SMALL, crown, rounded
from threadpoolctl import threadpool_info

import phylofy
from phylofy import PhylofyError, PhylofyWarning, fit, fit_all
from phylofy.parallel import Workers


def run(**options):
    family = phylofy.Rates(lambda j, a: a * j, {"a": 1})
    return fit_all("example:posterior", family, burnin=0.4, bootstrap=3, rng=SEED + 1, **options)


def test_a_batch_gives_what_single_fits_give():
    trees = [crown(40, 0.8, 1), rounded(crown(40, 0.8, 2)), crown(25, 1, 3), crown(40, 0.5, 4)]
    for row, times in zip(fit_all(trees).to_dict("records"), trees, strict=True):
        single = fit(times)
        expected = (single.params["nu"], *single.interval("lambda"), single.loglik)
        assert (
            row["nu"],
            row["lambda_lower"],
            row["lambda_upper"],
            row["loglik"],
        ) == pytest.approx(expected)


def test_results_do_not_depend_on_who_runs_them():
    expected = run()
    pd.testing.assert_frame_equal(run(jobs=2), expected, check_exact=True)
    for pool in (ThreadPoolExecutor(2), ProcessPoolExecutor(1, get_context("spawn"))):
        with pool:
            pd.testing.assert_frame_equal(run(executor=pool), expected, check_exact=True)


def test_tasks_run_on_one_blas_thread_and_give_the_others_back():
    def threads(task=None):
        return [pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]]

    with ThreadPoolExecutor(3) as pool:
        before = threads()
        for executor in (None, pool):
            seen = list(Workers(executor=executor).map(threads, range(9)))
            assert seen == [[1] * len(before)] * 9
            assert threads() == before


def test_a_local_dask_cluster():
    from dask.distributed import Client, LocalCluster

    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        Client(cluster) as client,
    ):
        pd.testing.assert_frame_equal(run(executor=client.get_executor()), run(), check_exact=True)


def test_a_bad_tree_keeps_its_row_and_warnings_are_counted_once():
    with pytest.warns(PhylofyWarning) as caught:
        table = fit_all("\n".join([SMALL, "((A:1,B:5):2,C:1);", SMALL, "(A:1,B:1,C:1);", SMALL]))
    assert table["error"].notna().tolist() == [False, True, False, True, False]
    assert "line 2" in table["error"][1]
    assert table.attrs["summary"]["n_failed"] == 2
    assert sum("3 of 5 trees" in str(w.message) and "rough" in str(w.message) for w in caught) == 1
    with pytest.raises(PhylofyError, match="none of the 2 trees"):
        fit_all(SMALL * 2, drop="Z")


def test_the_summary_separates_between_from_within():
    times = crown(80, 0.7)

    def rate(trees):
        return fit_all(trees).attrs["summary"]["fits"][0]["params"]["lambda"]

    same, varied = rate([times] * 4), rate([phylofy.load(times, scale=s) for s in (0.5, 1, 1, 2)])
    assert same["between_sd"] == pytest.approx(0, abs=1e-12)
    assert (same["lower"], same["upper"]) == pytest.approx(fit(times).interval("lambda"))
    assert varied["between_sd"] > varied["within_sd"]
    assert varied["lower"] < same["lower"] < same["upper"] < varied["upper"]


def test_edits_apply_to_every_tree():
    table = fit_all("example:posterior", thin=25, drop="t1,t2", scale=2)
    assert (table["number"].tolist(), set(table["n_tips"])) == ([1, 26, 51, 76], {58})
