"""Long runs against a real server on loopback, for the figures in docs/operations.md."""
