"""A network as arrays: its structure, costs and bounds, and the goal."""
