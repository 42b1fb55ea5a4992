"""Readings, which state how a quantity is taken from a solution, and the readers that evaluate them."""
