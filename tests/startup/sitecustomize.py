"""Python runs this in each process that a test starts, as conftest.py puts it on the path.

It does there what `filterwarnings` in pyproject.toml does in the tests' own process.
"""

import warnings

for category in (DeprecationWarning, PendingDeprecationWarning, FutureWarning):
    warnings.filterwarnings("error", category=category, module="phylofy|__main__")
