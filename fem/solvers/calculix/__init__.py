"""CalculiX as a second solver, which checks our assembly and our solvers."""
