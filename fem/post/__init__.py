"""Post-processing: the solution, its stresses and reactions, probes, and the error indicator."""
