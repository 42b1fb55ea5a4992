"""Contact and large displacement: load stepping, and Newton's method within each step."""
