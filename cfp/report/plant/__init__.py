"""Internal: a plant's cells as text, a picture, a page and a workbook."""
