"""The result of a sweep, in words and in plots."""
