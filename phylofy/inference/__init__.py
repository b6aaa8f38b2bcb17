"""Estimates, intervals, model comparison and diagnostics."""
