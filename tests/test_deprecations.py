"""A deprecated call fails a test if it is ours, here or in a child process."""

import subprocess
import sys

import pytest

CATEGORIES = [DeprecationWarning, PendingDeprecationWarning, FutureWarning]


def call_from(module, category):
    return (
        f"import warnings; warnings.warn_explicit('old', {category.__name__}, 'f', 1, '{module}')"
    )


@pytest.mark.parametrize("category", CATEGORIES)
def test_in_this_process(category):
    with pytest.raises(category):
        exec(call_from("phylofy.fitting.ml", category))


@pytest.mark.parametrize("category", CATEGORIES)
@pytest.mark.parametrize(("module", "status"), [("phylofy.fitting.ml", 1), ("pandas.core", 0)])
def test_in_a_child_process(category, module, status):
    child = subprocess.run([sys.executable, "-c", call_from(module, category)], capture_output=True)
    assert child.returncode == status
