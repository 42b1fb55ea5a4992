"""Reading the text that users write: files in any common encoding, names, numbers and tables."""
