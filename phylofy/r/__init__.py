"""Everything that talks to R, and the only importer of rpy2."""
