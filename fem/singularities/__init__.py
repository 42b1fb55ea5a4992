"""Singularities: the places where a value grows without limit as the mesh is refined."""
