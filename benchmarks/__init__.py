"""Benchmarks that verify what they time. See docs/benchmarks.md."""
