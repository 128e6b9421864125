"""A tree from the user's own rules."""
