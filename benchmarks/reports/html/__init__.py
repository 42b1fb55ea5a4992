"""The HTML pages, with their templates, style and scripts."""
