"""Portfolio compression for listed options. docs/library.md names the public surface."""
