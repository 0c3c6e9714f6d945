"""Networks that are made and not typed: the paper's, the template and benchmarks."""
