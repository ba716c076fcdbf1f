"""Internal: drafts a mapping, with its reasons and its doubts. What is said is never guessed."""
