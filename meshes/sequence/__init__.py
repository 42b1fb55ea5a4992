"""The ever finer meshes of a convergence study."""
