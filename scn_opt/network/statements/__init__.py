"""Users' rules, run on a network and kept as plain data."""
