"""The Mittag-Leffler law, rate families, processes and simulation."""
