"""The model that is solved: a body, its materials and the constraints on its nodes."""
