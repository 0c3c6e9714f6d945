"""The schema, and what follows from the tables: periods, scenarios, lanes and groups."""
