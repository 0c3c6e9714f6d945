"""Fronts, stress tests, sweeps and comparisons. Their public names are at the package's top."""
