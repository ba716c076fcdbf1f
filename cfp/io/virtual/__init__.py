"""Internal: shops and plans on their way in and out."""
