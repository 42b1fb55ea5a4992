"""The sequence of ever finer meshes on which a convergence study solves a problem."""
