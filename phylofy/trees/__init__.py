"""Trees, branching times and waits: the immutable values that everything else works on."""
