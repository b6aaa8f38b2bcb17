"""What scripts/benchmark.py works with."""
