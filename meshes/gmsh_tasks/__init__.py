"""Running gmsh in a child process, one task for each mesh, and converting gmsh's mesh to a `Mesh`."""
