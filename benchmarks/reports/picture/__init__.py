"""The 3D pictures of a model: its outer faces, its fields, and the marks of its supports and loads."""
