"""Newick, Nexus, XML and DendroPy trees."""
