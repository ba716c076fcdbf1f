"""Internal: the text formats that open with their counts, and the choice among them."""
