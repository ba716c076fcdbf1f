"""Internal: readers and writers, a format a file."""
