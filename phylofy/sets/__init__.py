"""Posteriors and clades: streaming trees through an analysis, and summing up."""
