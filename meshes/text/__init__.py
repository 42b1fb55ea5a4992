"""Users' text files, and the names in them, as people really save and type them."""
