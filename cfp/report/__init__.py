"""Internal: results as text, pictures, pages and workbooks."""
