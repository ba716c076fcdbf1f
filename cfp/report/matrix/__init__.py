"""Internal: designs and sweeps as text, pictures, pages and workbooks."""
