"""The file results.json: its format, and how it is written and read."""
