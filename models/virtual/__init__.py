"""Internal: Nomden's goal program and its relaxation."""
