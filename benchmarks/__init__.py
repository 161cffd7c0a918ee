"""Speed measurements. Run one as ``python -m benchmarks.core`` while nothing else is running."""
