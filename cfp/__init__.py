"""Manufacturing cell formation."""
