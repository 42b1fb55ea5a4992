"""What several reports share: numbers, table lines, sentences, the overview and plots."""
