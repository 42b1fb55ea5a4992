"""Supports as the user states them in a problem. On a mesh, each support becomes constraints."""
