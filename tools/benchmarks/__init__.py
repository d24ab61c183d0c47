"""Speed, as ratios measured side by side in one run. docs/benchmarks.md gives the method."""
