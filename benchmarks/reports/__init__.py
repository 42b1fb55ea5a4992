"""The reports that are made from a run's results, for people and for other programs."""
