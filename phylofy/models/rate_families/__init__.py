"""Models whose rate depends on the number of lineages, on a classical or a fractional clock."""
