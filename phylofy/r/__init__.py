"""Everything that talks to R, and the only importer of rpy2."""

from phylofy.r.host import prepare_host

prepare_host()
