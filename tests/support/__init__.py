"""What tests and benchmarks share: the reference data, and oracles that use none of cfp's logic."""
