"""The curved faces that are estimated from facets, against the shapes that were meshed."""

import numpy as np
import pytest

from meshes.build import mapped
from meshes.grid import grid
from meshes.measure import measure
from meshes.sequence.facets import facets_of
from meshes.sequence.smoothing import SmoothedMesh
from tests.meshes.sequence.shapes import free_mesh, linear, ring


def smoothed(mesh):
    return SmoothedMesh(mesh, facets_of(mesh)).subdivided(3)


@pytest.mark.parametrize("order", [linear, lambda mesh: mesh], ids=["linear", "quadratic"])
@pytest.mark.parametrize(
    ("make", "volume"),
    [
        (lambda: ring(2, 2), 0.75 * np.pi),
        (lambda: ring(2, 4, layers=1), 0.75 * np.pi),
        (lambda: ring(3, 6, outer=1.02, layers=2), 0.0101 * np.pi),  # the cells are thinner than the sagitta
        (lambda: free_mesh("sphere", 0.6), 7 * np.pi / 6),
    ],
    ids=["ring", "one layer", "thin wall", "sphere"],
)
def test_a_subdivision_has_the_volume_of_the_curved_part_and_keeps_its_planes(order, make, volume):
    fine = smoothed(order(make()))
    assert measure(fine) == pytest.approx(volume, rel=2e-5)
    on_plane = fine.points[np.abs(fine.points[:, 0]) < 1e-4]
    assert len(on_plane) and np.abs(on_plane[:, 0]).max() < 1e-9


@pytest.mark.parametrize("order", [linear, lambda mesh: mesh], ids=["linear", "quadratic"])
def test_the_new_nodes_of_an_elliptic_hole_lie_on_the_ellipse(order):
    circular = ring(2, 8)
    fine = smoothed(order(mapped(circular, circular.points * [1, 0.4])))
    radii = np.linalg.norm(fine.points[fine.boundary.nodes] / [1, 0.4], axis=1)
    assert radii[radii < 1.01] == pytest.approx(1, abs=1e-6)


def test_the_edge_between_a_cylinder_and_a_cone_stays_sharp():
    fine = smoothed(free_mesh("chamfer", 0.5))
    assert measure(fine) == pytest.approx(2 * np.pi + 0.1 * np.pi * (1 + 0.7 + 0.49), rel=1e-5)


@pytest.mark.parametrize("layers", [[], [[0, 1]], [[0, 1, 2]]], ids=["plane", "one layer", "two layers"])
def test_tapers_and_a_chamfer_of_one_facet_are_flat_faces(layers):
    block = grid(np.arange(8.0), [0, 0.5, 1], *layers)
    points = block.points.copy()
    points[:, 1] *= np.interp(points[:, 0], [0, 2, 4, 5, 7], [3, 3, 2.8, 2, 2])
    assert facets_of(linear(mapped(block, points))).is_flat.all()
