"""CAD files and .geo scripts: loading them into gmsh, choosing cell sizes, and meshing them."""
