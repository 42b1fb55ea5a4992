"""Running cases in worker processes or on a cluster, and saving the results so that a run can resume."""
