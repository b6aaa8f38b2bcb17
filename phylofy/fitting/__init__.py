"""Fitting any model by likelihood, the paper's regressions, and their intervals."""
