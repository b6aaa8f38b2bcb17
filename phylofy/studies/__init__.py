"""Simulation studies: draw from a known model, fit, and see how near the estimates come."""
