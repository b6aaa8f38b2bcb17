"""Models whose speciation and extinction depend on age."""
