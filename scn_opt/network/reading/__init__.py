"""From files, sheets and dicts to checked tables."""
