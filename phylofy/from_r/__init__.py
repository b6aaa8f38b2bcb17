"""The Python side of the R package, which is in ``r/package``."""
