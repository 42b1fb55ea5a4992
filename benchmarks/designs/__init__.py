"""Sweeps: read many designs of one case from a grid or a table, run them, and collect the results."""
