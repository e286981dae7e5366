"""Benchmarks. `python -m bench --help` lists the suites, and docs/performance.md has the method."""
