"""Finding meshes that were refined without the geometry, and so converge to a polygon in place of a curve."""

import numpy as np

from analytic.common.arrays import Array
from meshes.mesh import Mesh, point_text
from meshes.places.normals import SHARP
from meshes.sequence.facets import Facets, Joints, components, facets_of
from meshes.sequence.request import NoFinerMeshError

_LEAST_KINK = np.radians(0.1)  # smaller kinks change a stress by about 0.1 %
_LEAST_POLYGON_KINK = np.radians(2)  # the rounding in a file can make smaller kinks between flat facets
_SAME_KINK = 0.9  # a kink that keeps this fraction of its angle on a finer mesh was not refined


def kept_facets(coarse: Mesh, facets: Facets, fine: Mesh) -> Array | None:
    """Return a point of a curved face where the `fine` mesh has the `coarse` mesh's `facets`, or None.

    A single kink that stays is an edge of the part. So several of a face's kinks must stay, and together they
    must make up most of the angle by which its facets turn.
    """
    joints = _shallow(facets.curved_joints, _LEAST_KINK)
    if not len(joints.kinks):
        return None
    from scipy.spatial import KDTree

    fine_facets = facets_of(fine)
    fine_joints, fine_kinks = _shallow(fine_facets.joints, 0.0), np.zeros(len(fine.points) + 1)
    np.maximum.at(fine_kinks, fine_facets.corner_nodes[fine_joints.corners[:, 0]], fine_joints.kinks[:, None])
    ends = coarse.points[facets.corner_nodes[joints.corners[:, 0]]]
    # The tree gives the index after the last node where the fine mesh has no node.
    _, same_nodes = KDTree(fine.points).query(ends, distance_upper_bound=4 * coarse.round_off)
    stays = fine_kinks[same_nodes].min(axis=1) > _SAME_KINK * joints.kinks
    faces = components(len(facets.is_flat), facets.curved_joints.facets)
    face = faces[joints.facets[:, 0]]
    is_kept = np.bincount(face, stays * joints.kinks) > np.bincount(face, joints.kinks) / 2
    is_kept &= np.bincount(face, stays) > 1
    found = ends[stays & is_kept[face], 0]
    return found[0] if len(found) else None


def refuse_split_facets(mesh: Mesh, facets: Facets) -> None:
    """Raise `NoFinerMeshError` if flat faces follow each other like the facets of a curved face.

    That is so if three shallow kinks in a row turn the same way. Each facet was then split into several
    cells, whose nodes do not show where the curved face lies.
    """
    joints = _shallow(facets.joints, _LEAST_POLYGON_KINK)
    joints = joints.subset(np.logical_and(*facets.is_flat[joints.facets.T]))
    centres = np.vstack([mesh.points[block.corners].mean(axis=1) for block in facets.blocks])
    normals = facets.corner_normals[joints.corners[:, 0, 0]]
    steps = centres[joints.facets[:, 1]] - centres[joints.facets[:, 0]]
    is_concave = np.asarray((steps * normals).sum(axis=1) > 0)
    for alike in (joints.subset(is_concave), joints.subset(~is_concave)):
        pairs = np.sort(facets.planes[alike.facets], axis=1)
        neighbours = np.bincount(np.unique(pairs, axis=0).ravel(), minlength=len(centres))
        inner = alike.corners[(neighbours[pairs] > 1).all(axis=1)]
        if len(inner):
            place = point_text(mesh.points[facets.corner_nodes[inner[0, 0, 0]]])
            raise NoFinerMeshError(
                f"its flat faces near {place} form a polygon, like the facets of a curved face that were "
                "split into smaller cells. Give a mesh whose nodes lie on the curved face, or give the "
                "geometry."
            )


def _shallow(joints: Joints, least_kink: float) -> Joints:
    return joints.subset((joints.kinks > least_kink) & (joints.kinks < np.radians(SHARP)))
