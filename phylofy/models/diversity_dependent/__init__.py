"""Rates that depend on the number of species alive, of which the tree shows only some."""
