"""CalculiX as a second solver, to cross-check our assembly and our solvers."""
