"""The size of a mesh."""

from meshes.grid import grid


def test_the_extent_follows_points_that_are_scaled_in_place():
    mesh = grid([0, 3], [0, 4])
    assert mesh.extent == 5
    mesh.points[:] *= 10
    assert mesh.extent == 50
