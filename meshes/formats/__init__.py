"""One module for each mesh file format. Each returns a `Listing`, from which `read.py` builds a `Mesh`."""
