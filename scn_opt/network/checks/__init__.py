"""Whether the tables fit together, and what looks odd in them."""
