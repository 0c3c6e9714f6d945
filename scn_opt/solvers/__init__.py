"""The MILP on HiGHS, the hybrid search, and `solve`."""
