"""Lineage-specific rates: each lineage is in one of several hidden rate classes."""
