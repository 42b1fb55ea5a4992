"""Each paper's curves, its claims put to the test, and its misprints."""
