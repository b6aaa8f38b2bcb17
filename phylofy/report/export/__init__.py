"""Results as JSON, CSV and Newick, and the files that hold them."""
