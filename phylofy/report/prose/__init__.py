"""The report's sentences: its headline, methods and references."""
