"""What the tests, the benchmarks, the soak runs and the fuzzers share."""
