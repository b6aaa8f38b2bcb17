"""The Mittag-Leffler law, the optimiser, profiles and quadrature. Nothing here knows of trees."""
