"""Reports in text: the terminal, Markdown, LaTeX, JUnit XML and CSV."""
