"""One module for each mesh file format. Each lists what its file holds; `build_mesh` makes it sound."""
