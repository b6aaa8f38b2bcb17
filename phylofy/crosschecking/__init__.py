"""Our fits beside those of R's packages."""
