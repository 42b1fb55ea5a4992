"""The built-in cases, one in each file. A file whose name starts with an underscore holds none."""
