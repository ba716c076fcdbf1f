"""Internal: a user's own method, as a function that is found, given parameters and called."""
