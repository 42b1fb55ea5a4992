"""Linear statics, with its direct and iterative solvers."""
