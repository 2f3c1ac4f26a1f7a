"""The benchmarks of speed and memory. Each runs as `python -m benchmarks.NAME`, and reports against its targets."""
