"""The short forms of tables, written out: matrices, implied rows, namesakes and plain roles."""
