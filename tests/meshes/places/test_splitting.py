"""Splitting cells along the border of a condition keeps the body whole, and gives the exact region."""

from functools import cache

import numpy as np
import pytest

from analytic import InputError
from meshes.gmsh_tasks.conversion import from_gmsh
from meshes.grid import grid
from meshes.measure import measure, quadrature
from meshes.places.patches import cut_patch
from meshes.places.place import Place
from meshes.places.regions import Regions
from meshes.places.splitting import Demand, following
from tests.benchmarks.case_file.gmsh_models import empty_gmsh_model


@cache
def block(shape):
    """A square or a cube with sides of 10, of cells of one shape. The group "top" is its face y = 10."""
    if shape in ("quad", "hex"):
        mesh = grid(*[np.linspace(0, 10, 6)] * (2 if shape == "quad" else 3))
    else:
        with empty_gmsh_model({"Mesh.MeshSizeMax": 2, "Mesh.ElementOrder": 2}) as gmsh:
            if shape == "tet":
                gmsh.model.occ.addBox(0, 0, 0, 10, 10, 10)
            else:
                gmsh.model.occ.addRectangle(0, 0, 0, 10, 10)
            if shape == "prism":
                gmsh.model.occ.extrude([(2, 1)], 0, 0, 10, [3], recombine=True)
            gmsh.model.occ.synchronize()
            gmsh.model.mesh.generate(3)
            mesh = from_gmsh(gmsh)
    return mesh.with_groups(mesh.select("top", mesh.dim - 1, lambda points: points[:, 1] > 10 - 1e-9))


def split(mesh, where, **demand):
    place = Place(where=where)
    return Regions(following(mesh, Demand(place, **demand))), place


ALONG_THE_GRID = {
    "x < 3.3": 0.33,
    "x < 3": 0.3,
    "x <= 4.0001": 0.40001,
    "x > 1.1 and y < 4.7": 0.89 * 0.47,
    "x < 1.1 or not y < 4.7": 1 - 0.89 * 0.47,
    "abs(x - 4.4) < 0.2": 0.04,
    "x > 8 or (4.2 < x < 4.5 and 4.6 < y < 4.8)": 0.2006,
}
OBLIQUE = {"x + 2*y < 7.7": 7.7**2 / 400, "x + y < 10": 0.5, "atan2(y, x) < 0.3": np.tan(0.3) / 2}


@pytest.mark.parametrize(
    ("shape", "where", "fraction"),
    [(shape, *each) for shape in ("tri", "quad", "tet", "prism", "hex") for each in ALONG_THE_GRID.items()]
    + [(shape, *each) for shape in ("tri", "quad", "tet", "prism", "hex") for each in OBLIQUE.items()]
    + [(shape, "z < 1.7 and x < 5.5", 0.17 * 0.55) for shape in ("tet", "prism", "hex")]
    + [(shape, "x + y + z < 7.7", 7.7**3 / 6000) for shape in ("tet", "prism", "hex")],
)
def test_a_region_with_plane_borders_is_exact(shape, where, fraction):
    mesh = block(shape)
    regions, place = split(mesh, where, of_cells=True)
    new = regions.mesh
    assert measure(new, regions.cells(place)) == pytest.approx(fraction * measure(mesh), rel=2e-6)
    assert measure(new) == pytest.approx(measure(mesh))
    # A side that two cells divided differently would count as boundary.
    assert measure(new, new.boundary) == pytest.approx(measure(mesh, mesh.boundary))
    assert measure(new, "top") == pytest.approx(measure(mesh, "top"))
    assert all((quadrature(new.points, cells).weights.sum(axis=1) > 0).all() for cells in new.blocks)


@pytest.mark.parametrize("shape", ["tri", "quad", "tet", "prism", "hex"])
@pytest.mark.parametrize("radius", np.random.default_rng(0).uniform(5, 9.5, 3).round(3))
def test_a_round_border_is_followed_by_chords(shape, radius):
    """A chord of length h misses the area by (h/r)²/6 at most, and the edges here are up to 3 long."""
    regions, place = split(block(shape), f"hypot(x, y) < {radius}", of_cells=True)
    fraction = measure(regions.mesh, regions.cells(place)) / measure(regions.mesh)
    assert fraction == pytest.approx(np.pi * radius**2 / 400, rel=(3 / radius) ** 2 / 6)


@pytest.mark.parametrize("shape", ["tri", "quad", "tet", "prism", "hex"])
def test_a_section_between_nodes_gets_its_sides(shape):
    regions, place = split(block(shape), "x == 3.3 and y < 7.1")
    assert measure(regions.mesh, regions.sides(place)) == pytest.approx(0.71 * 10 ** (regions.mesh.dim - 1))


@pytest.mark.parametrize("where", ["x == 0", "x < 0.001", "abs(x) <= 1e-3", "x <= 4", "y == 0 and x > 6"])
def test_a_face_or_a_border_on_the_nodes_splits_nothing(where):
    assert split(block("hex"), where)[0].mesh is block("hex")


def test_a_circle_that_is_smaller_than_the_cells_is_refused():
    """On every level, the chords would make the same square."""
    with pytest.raises(InputError, match=r"too large to follow.*Split the geometry"):
        split(block("quad"), "hypot(x - 4, y - 4) < 0.5", of_cells=True)


@pytest.mark.parametrize(
    ("shape", "where", "area"),
    [
        ("quad", "y == 10 and x > 8.0002", 1.9998),
        ("hex", "y == 10 and x > 8.001", 19.99),
        ("tet", "y == 10 and x > 8.001 and z < 3.3", 1.999 * 3.3),
        ("hex", "x > 8.7", 100 + 4 * 13),
    ],
)
def test_the_area_of_a_patch_is_exact(shape, where, area):
    patch = cut_patch(Place(where=where), Regions(block(shape)), of_boundary=True)
    assert sum(gauss.weights.sum() for _, gauss in patch.pieces) == pytest.approx(area, rel=1e-9)


@pytest.mark.parametrize("order", [1, 2])
def test_the_cylinder_of_a_bore_does_not_continue_into_the_bottom_of_a_cup(order):
    with empty_gmsh_model({"Mesh.MeshSizeMax": 6, "Mesh.ElementOrder": order}) as gmsh:
        occ = gmsh.model.occ
        occ.cut([(3, occ.addCylinder(0, 0, 0, 0, 0, 10, 12))], [(3, occ.addCylinder(0, 0, 2, 0, 0, 8, 10))])
        occ.synchronize()
        faces = [tag for _, tag in gmsh.model.getEntities(2) if np.isclose(occ.getMass(2, tag), 160 * np.pi)]
        gmsh.model.addPhysicalGroup(2, faces, name="bore")
        gmsh.model.mesh.generate(3)
        mesh = from_gmsh(gmsh)
    regions, place = split(mesh, "hypot(x, y) == 10")
    assert regions.mesh is mesh
    assert np.array_equal(regions.nodes(place).nodes, mesh.group("bore").nodes)
    assert len(regions.sides(place)) == len(mesh.group("bore"))
    assert not len(regions.crossings(place, mesh.body).nodes)
