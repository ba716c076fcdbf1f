"""Internal: instances and designs on their way in and out."""
