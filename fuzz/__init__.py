"""Coverage-guided fuzzing of our parsers, with the kernels under AddressSanitizer."""
