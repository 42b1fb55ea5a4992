"""The solvers: linear and nonlinear statics, natural frequencies, and CalculiX as a cross-check."""
