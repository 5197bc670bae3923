"""Run from the checkout, as ``python -m benchmarks.NAME``; see docs/performance.md."""
