"""A bound and fractional designs for large networks, by Lagrangian relaxation and without an LP."""
