"""The speed benchmark behind `make bench`: one mesh, four solvers, whole processes."""
