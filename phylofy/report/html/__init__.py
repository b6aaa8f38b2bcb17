"""The report as one HTML page, and results in a notebook."""
