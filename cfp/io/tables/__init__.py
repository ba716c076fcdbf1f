"""Internal: from a spreadsheet's grid of text to an instance, a layout a file."""
