"""Local refinement: from the errors of a solved mesh to the size field of the next mesh."""
