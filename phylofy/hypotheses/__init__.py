"""Hypothesis tests, each in its own file; the parametric bootstrap; the choice of a model."""
