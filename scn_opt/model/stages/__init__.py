"""Two stages: a design that is chosen first, and flows that are chosen for each future."""
