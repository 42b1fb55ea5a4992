"""A cheap part of `python -m tests.exact`: default meshes must decide exact stresses at 1 %."""

import pandas as pd

from tests.exact.problems import TUNING
from tests.exact.scores import rows_of, scores


def test_exact_values_agree_and_lie_in_their_bands():
    cheap = [problem for problem in TUNING if problem.name in ("pinhole", "roller", "near-force")]
    totals = scores(pd.concat(map(rows_of, cheap))).sum()
    assert totals["agree"] == totals["values"] == 13
    assert totals["in_band"] >= 12
