"""One finite element model for each part that a built-in case verifies."""
