"""The search for clades that split faster or slower than their surroundings."""
