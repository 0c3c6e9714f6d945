"""The data model: networks, plans and their checks."""
