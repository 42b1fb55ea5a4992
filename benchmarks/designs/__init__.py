"""Many designs of one case: from a grid or a table, through the workers, to results stored by column."""
