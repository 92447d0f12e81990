"""Measurements of quality and speed. docs/benchmarks.md has the method and the current figures."""
