"""The mesh of a toroidal drive's ball and of the groove that it presses on, at mid-mesh.

They touch at the origin: x runs across the groove, y along it, and the ball's centre is on the z axis. Only y
≥ 0 is meshed, and for a symmetric section only x ≥ 0.

The *patch* is the part of each surface that may touch. A *lip* is an edge at which the groove ends. Each body
is meshed as nested boxes around the contact, and a *shell* is the region between two successive boxes.
"""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.toroidal_meshing import Member
from analytic.toroidal_meshing.member import vector
from meshes.build import mapped
from meshes.mesh import Cells, Group, Mesh
from meshes.parts.toroidal_meshing.shells import NestedBoxes, nested_boxes

CORE, MARGIN = 0.45, 1.16  # the sizes of the innermost box and of the patch, in expected semi-axes
PATCH_SHELLS = 2  # one shell from the core to the expected edge of the contact, and one to the margin
# The groove is fixed this many semi-axes away. That changes the approach of the bodies by about 0.02 %.
FAR_FIELD = 2000
LAYERS = 1.6  # the layers of cells per unit of resolution and per unit of `spacing` in `_graded_boxes`
NEAR_LIP = 1.1  # the patch extends to a lip within this many patch widths, to avoid sliver cells
NEAR_FIELD = 1.5  # the length of groove that reports show, in ball radii


@dataclass(frozen=True)
class ContactZone:
    """The shape of the groove and the expected size of the contact, from which the mesh is sized.

    Attributes:
        member: The worm or the stator, which has the groove.
        across: The expected semi-axis of the contact ellipse across the groove, in mm.
        along: The expected semi-axis along the groove, in mm.
        real_lip: If true, the groove ends where it does in the drive, close to one end of the contact. If
            false, the same section is turned so that the contact lies at its bottom, far from both lips.
    """

    member: Member
    across: float
    along: float
    real_lip: bool = False

    @property
    def tilt(self) -> float:
        """The angle from the bottom of the groove's section to the contact, in radians."""
        return float(np.radians(self.member.contact_angle)) if self.real_lip else 0.0

    @property
    def lips(self) -> dict[int, float]:
        """The arc length from the contact to the lip in mm, for each sign of x that is meshed."""
        lip, radius = np.radians(self.member.lip_angle), self.member.groove_radius
        signs = (1, -1) if self.real_lip else (1,)
        return {sign: radius * (lip - sign * self.tilt) for sign in signs}

    @property
    def reach(self) -> dict[int, float]:
        """The arc length of the patch in mm, for each sign of x. The patch extends to a lip that is near."""
        wanted = MARGIN * self.across
        return {sign: lip if lip < NEAR_LIP * wanted else wanted for sign, lip in self.lips.items()}

    @property
    def sides_at_lip(self) -> list[int]:
        """The signs of x on which the patch ends at the lip."""
        return [sign for sign, lip in self.lips.items() if self.reach[sign] == lip]

    def patch_size(self, x: Array) -> Array:
        """Return the half-lengths (arc, y, depth) in mm of the patch's box, on the side of each `x`."""
        # Under a very slender contact, cells thinner than this would fold as they bend around the ball.
        sag = self.across**2 / (2 * self.member.ball_radius)
        depth = max(min(*self.reach.values(), MARGIN * self.along), sag / 6)
        return vector(_by_side(x, self.reach), MARGIN * self.along, depth)

    def groove_point(self, arc: Array, y: Array, depth: Array) -> Array:
        """Return points (nodes, 3) below the groove's surface, on rays that fan out towards both lips.

        `arc` runs across the groove from the contact, `y` along it and `depth` into it: each (nodes,), in mm.
        """
        member = self.member
        angle = arc / member.groove_radius
        ray = (angle + self.tilt) * 90 / member.lip_angle - self.tilt
        x = member.groove_radius * np.sin(angle) + depth * np.sin(ray)
        z = member.groove_radius * (1 - np.cos(angle)) - depth * np.cos(ray)
        down, aside = member.path_curvature(member.mid_mesh, member.contact_angle + np.array([0, 90]))
        if not self.real_lip:
            aside = 0.0  # a symmetric section has no sideways bend
        bending = np.array([aside, 0, -down]) / (1 - member.ball_radius * down)
        # The section is swept along a curve that has the groove's curvature at the contact, and levels off
        # about one radius of curvature away. A circle would close before it reached the far field.
        sag = y**2 / 2 / np.sqrt(1 + (np.linalg.norm(bending) * y) ** 4)
        return np.column_stack([x, y, z]) + sag[:, None] * bending


def contact_mesh(zone: ContactZone, resolution: int) -> Mesh:
    """Return the mesh of the ball and the groove of a contact `zone`, in quadratic hexahedra.

    The number of cells along every line is in proportion to `resolution`.

    The bodies share no node. The groups of cells are "ball", "groove" and "near field" (the ball and the
    groove around it). The groups of faces are "ball patch" and "groove patch" (which may touch), "equator",
    "far field", "symmetry y" and, unless the lip is real, "symmetry x". Each node of the groove's patch lies
    on a radius of the ball through a node of the ball's patch. The nodes on the edge of both patches form the
    group "lip" where the groove ends there, and "patch border" where the groove continues.
    """
    ball, ball_points = _ball(zone, resolution)
    groove, groove_points = _groove(zone, resolution)
    (first,), (second,) = ball.mesh.blocks, groove.mesh.blocks
    cells = Cells(first.kind, np.vstack([first.nodes, second.nodes + len(ball_points)]))
    mesh = Mesh(np.vstack([ball_points, groove_points]), (cells,))
    in_ball = np.arange(len(mesh.points)) < len(ball_points)
    x, y, z = np.vstack([ball.in_box, groove.in_box]).T
    outermost = np.concatenate([boxes.shell == boxes.shell.max() for boxes in (ball, groove)])
    shell = np.concatenate([ball.shell, groove.shell])
    patch = (z == 0) & (shell <= PATCH_SHELLS)
    border = patch & (shell == PATCH_SHELLS)
    lip = border & np.isin(x, zone.sides_at_lip)
    near = groove.shell[groove_points[:, 1] > NEAR_FIELD * zone.member.ball_radius].min()

    def group(name: str, dim: int, nodes: Array) -> Group:
        return mesh.select(name, dim, lambda _: nodes)

    mesh = mesh.with_groups(
        group("ball", 3, in_ball),
        group("groove", 3, ~in_ball),
        group("near field", 3, in_ball | (shell <= near)),
        group("ball patch", 2, patch & in_ball),
        group("groove patch", 2, patch & ~in_ball),
        group("patch border", 0, border & (~lip | (y == 1))),
        group("equator", 2, outermost & in_ball),
        group("far field", 2, outermost & ~in_ball),
        group("symmetry y", 2, y == 0),
    )
    if not zone.real_lip:
        mesh = mesh.with_groups(group("symmetry x", 2, x == 0))
    if zone.sides_at_lip:
        mesh = mesh.with_groups(group("lip", 0, lip))
    return mapped(mesh, mesh.points)


def _groove(zone: ContactZone, resolution: int) -> tuple[NestedBoxes, Array]:
    """Return the boxes and the node positions of the groove, in a body that reaches far in every direction.

    The shells widen until they meet a lip.
    """
    to_lip = {sign: lip - zone.reach[sign] for sign, lip in zone.lips.items()}
    far = max(FAR_FIELD * max(zone.across, zone.along), 10 * max(zone.lips.values()))
    distances = np.unique([0, *to_lip.values(), far])
    sides = {sign: int(np.searchsorted(distances, distance)) for sign, distance in to_lip.items()}
    boxes, growth = _graded_boxes(zone, distances, sides, resolution)
    x = boxes.in_box[:, 0]
    size = zone.patch_size(x) + growth[:, None]
    size[:, 0] = np.minimum(size[:, 0], _by_side(x, zone.lips))
    # The rounded shape of the patch fades out over the first outer shell, which ends flat at the lip.
    rounding = _within_patch(zone, boxes) - zone.patch_size(x) * _graded_in_depth(boxes)
    points = size * _graded_in_depth(boxes) + np.maximum(1 - growth / distances[1], 0)[:, None] * rounding
    return boxes, zone.groove_point(*points.T)


def _ball(zone: ContactZone, resolution: int) -> tuple[NestedBoxes, Array]:
    """Return the boxes and the node positions of the half of the ball that faces the groove.

    An inversion maps a half-space onto the ball and keeps the shapes of the cells. The hemisphere around the
    contact whose radius is the ball's diameter becomes the plane of the equator.
    """
    diameter = 2 * zone.member.ball_radius
    boxes, growth = _graded_boxes(zone, np.array([0, diameter]), dict.fromkeys(zone.lips, 1), resolution)
    arc, y, depth = _within_patch(zone, boxes).T
    facing = zone.groove_point(arc, y, 0 * depth) - (0, 0, diameter / 2)
    facing /= np.linalg.norm(facing, axis=1, keepdims=True)
    near = np.column_stack([diameter * facing[:, :2] / (1 - facing[:, 2:]), depth])
    flat = near + growth[:, None] * (_on_sphere(_graded_in_depth(boxes)) - near / diameter)
    from_pole = flat * (1, 1, -1) - (0, 0, diameter)
    inverted = diameter**2 * from_pole / np.sum(from_pole**2, axis=1, keepdims=True)
    return boxes, inverted + np.array([0, 0, diameter])


def _within_patch(zone: ContactZone, boxes: NestedBoxes) -> Array:
    """Return the coordinates (arc, y, depth) of the nodes under the patch, (nodes, 3) in mm.

    A node further out gets the coordinates of the point at which its mesh line leaves the patch.

    Rings of cells follow the expected ellipse and are thinnest at its edge, where the pressure is steepest.
    Cells that cross the edge at random would scatter the results from mesh to mesh. Only a patch that ends at
    a lip stays rectangular.
    """
    in_box = _graded_in_depth(boxes)
    outline = in_box if zone.sides_at_lip else _on_sphere(in_box)
    to_edge = np.clip(1 - boxes.shell, 0, 1)[:, None]  # 1 at the core, 0 at the expected edge
    beyond = np.clip(boxes.shell - 1, 0, 1)[:, None]  # 0 at the edge, 1 at the margin
    # Each parabola runs from 0 to 1. Its slope at 0 is the width of the ring at the edge, relative to even
    # spacing.
    inside = to_edge * (0.35 + 0.65 * to_edge) * (CORE * in_box - outline)
    outside = beyond * (0.6 + 0.4 * beyond) * (MARGIN - 1) * outline
    return zone.patch_size(in_box[:, 0]) / MARGIN * (outline + inside + outside)


def _graded_in_depth(boxes: NestedBoxes) -> Array:
    """Return the positions of the nodes in their boxes, (nodes, 3), graded towards the surface."""
    x, y, z = boxes.in_box.T
    return vector(x, y, z * (0.4 + 0.6 * z))


def _on_sphere(in_box: Array) -> Array:
    """Move positions on a unit cube's surface onto the unit sphere. Positions inside the sphere stay."""
    return in_box / np.maximum(np.linalg.norm(in_box, axis=1, keepdims=True), 1)


def _by_side(x: Array, values: dict[int, float]) -> Array:
    """Return, for each `x`, the entry of `values` that belongs to its sign."""
    return np.where(x < 0, values.get(-1, 0), values[1])


def _graded_boxes(
    zone: ContactZone, distances: Array, sides: dict[int, int], resolution: int
) -> tuple[NestedBoxes, Array]:
    """Return nested boxes around the patch, and the distance of each node from the patch in mm.

    The outer shells end at the `distances` from the patch. For each sign of x, `sides` gives the number of
    outer shells that widen on that side.
    """
    start = zone.patch_size(np.zeros(())).min()
    # The layers are equally thick in `spacing`. In mm they grow a little faster than geometrically, as the
    # strain dies away.
    spacing = np.sqrt(1 + np.log1p(distances / start))
    layers = resolution * np.ceil(LAYERS * np.diff(spacing)).astype(int)
    widening = {sign: PATCH_SHELLS + count for sign, count in sides.items()}
    boxes = nested_boxes([resolution] * 3, [2 * resolution, resolution, *layers.tolist()], widening)
    # The `shell` of every layer of nodes outside the patch: two to a layer of quadratic cells.
    within_shells = [shell + np.arange(1, 2 * n + 1) / (2 * n) for shell, n in enumerate(layers)]
    steps = np.concatenate([[0], *within_shells])
    growth = start * np.expm1(np.interp(steps, np.arange(len(distances)), spacing) ** 2 - 1)
    # A middle node nearer to a corner than a quarter of the edge would fold its cell.
    growth[1::2] = np.maximum(growth[1::2], (2 * growth[:-1:2] + growth[2::2]) / 3)
    return boxes, np.interp(boxes.shell - PATCH_SHELLS, steps, growth)
