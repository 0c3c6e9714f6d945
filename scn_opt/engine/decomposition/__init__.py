"""Bounds and plans for programs that are too large to be solved whole."""
