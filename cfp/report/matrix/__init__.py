"""Internal: designs, sweeps and comparisons as text, pictures, pages and workbooks."""
