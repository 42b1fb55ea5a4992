"""Running the exact problems, and counting the verdicts and the bands that contain the exact value."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.results.format import Options
from benchmarks.study.evaluation import evaluate
from tests.exact.problem import Exact

_EXACT_TO = 1e-7  # the accuracy of the exact values, which come from finite differences and from samples


def rows_of(problem: Exact) -> pd.DataFrame:
    """A row for each value, from the default mesh at standard fidelity. Errors and bands are fractions."""
    started = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        result = evaluate(problem.case(Path(folder)), {}, Options()).result
    return pd.DataFrame(
        {
            "problem": problem.name,
            "dim": 3 if problem.kind == "solid" else 2,
            "quantity": row.quantity,
            "error": row.error,
            "band": (row.fem_uncertainty or 0) / (row.scale or np.nan),
            "verdict": row.verdict,
            "meshes": len(result.levels),
            "unknowns": result.levels[-1].unknowns,
            "seconds": round(time.perf_counter() - started, 1),
        }
        for row in result.rows
    )


def scores(rows: pd.DataFrame) -> pd.DataFrame:
    """By dimension and kind of value: how many agree, differ and lie in their band, and the median band."""
    marked = rows.assign(
        kind=np.where(rows.quantity.str.startswith("u"), "displacement", "stress"),
        agree=rows.verdict == "agrees",
        differ=rows.verdict == "differs",
        in_band=np.isfinite(rows.band) & (rows.error.abs() <= rows.band + _EXACT_TO),
    )
    groups = marked.groupby(["dim", "kind"])
    counts = groups[["agree", "differ", "in_band"]].sum()
    return counts.assign(values=groups.size(), median_band=groups.band.median())
