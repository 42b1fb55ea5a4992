"""gmsh in the test's process, for tests that write a mesh or a STEP file as their input."""

from contextlib import contextmanager

import gmsh


@contextmanager
def empty_gmsh_model(options=None):
    """Yield the `gmsh` module with an empty model and the given numeric options."""
    gmsh.initialize(readConfigFiles=False, interruptible=False)
    try:
        for name, value in {"General.Terminal": 0, **(options or {})}.items():
            gmsh.option.setNumber(name, value)
        yield gmsh
    finally:
        gmsh.finalize()
