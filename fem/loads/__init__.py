"""Loads, as a problem states them and as nodal forces on a mesh."""
