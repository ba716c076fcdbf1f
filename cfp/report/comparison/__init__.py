"""Internal: comparisons as text, pictures, pages and workbooks."""
