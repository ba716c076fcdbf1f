"""Internal: plans as text, pictures, pages and workbooks."""
