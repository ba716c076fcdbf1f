"""Internal: tests of a reading by its outcome, however its mapping was reached."""
