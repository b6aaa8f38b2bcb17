"""Results as sections, which the terminal, notebooks and the report all render."""
