"""Python runs this in each process that a test starts, as conftest.py puts it on the path.

It does there what `filterwarnings` in pyproject.toml does in the tests' own process. It leaves
out `__main__`, which may be another's script, such as reticulate's.
"""

import warnings

for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
    warnings.filterwarnings("error", category=category, module="phylofy")
