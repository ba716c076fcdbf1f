"""The second step: what the opened tables mean."""
