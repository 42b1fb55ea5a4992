"""The convergence study, from a case and a design to the rows of the results. Start reading at loop.py."""
