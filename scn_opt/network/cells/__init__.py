"""One table as people type it, read into arrays: headers, names, numbers, units, stray rows."""
