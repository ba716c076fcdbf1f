"""Internal: follows a mapping to the letter. It knows no header words and makes no choice."""
