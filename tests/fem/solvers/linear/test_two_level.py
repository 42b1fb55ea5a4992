"""The iterative solver against the direct solver, and the fallback when the iteration stalls."""

import numpy as np
import pytest

from fem import Body, Fixed, LinearModel, Material, total_force
from fem.solvers.linear import statics
from meshes.grid import at, grid


def bend(monkeypatch, threshold, poisson, **family):
    monkeypatch.setattr(statics, "ITERATE_ABOVE", threshold)
    mesh = grid(np.linspace(0, 3, 7), np.linspace(0, 2, 7), np.linspace(0, 2, 7), **family)
    body = Body(mesh, Material(2e5, poisson))
    root, tip = (mesh.select("end", 2, at(0, x)) for x in (0, 3))
    model = LinearModel(body, [Fixed(root), Fixed(tip, "y", 1e-4)])
    return model.solve(total_force(body, tip, [0, 0, 10])), model.method


@pytest.mark.parametrize(
    ("poisson", "family", "method"),
    [
        (0.3, {"simplices": True}, "two-level CG"),
        (0.3, {}, "two-level CG"),
        (0.3, {"serendipity": True}, "two-level CG"),
        (0.49999, {"simplices": True}, "Cholesky"),
    ],
)
def test_iteration_gives_the_direct_answer_or_hands_over(monkeypatch, poisson, family, method):
    direct, chosen = bend(monkeypatch, 10**9, poisson, **family)
    assert chosen == "Cholesky"
    iterated, chosen = bend(monkeypatch, 0, poisson, **family)
    assert chosen == method
    assert iterated.displacement == pytest.approx(
        direct.displacement, abs=1e-7 * np.abs(direct.displacement).max()
    )
