"""A toroidal drive's ball and the groove that it presses on, at mid-mesh.

They touch at the origin: x runs across the groove, y along it, and the ball's centre is on the z axis. Only
y ≥ 0 is meshed, and of a symmetric section only x ≥ 0.
"""

from dataclasses import dataclass

import numpy as np

from analytic.common.arrays import Array
from analytic.toroidal_meshing import Member
from analytic.toroidal_meshing.member import vector
from meshes.build import mapped
from meshes.mesh import Cells, Group, Mesh
from meshes.parts.toroidal_meshing.shells import NestedBoxes, nested_boxes

CORE, MARGIN = 0.45, 1.16  # the innermost box and the patch that may touch, in expected semi-axes
PATCH_SHELLS = 2  # one from the core to the contact's expected edge, one from there to the margin
FAR_FIELD = 2000  # the groove is held this many semi-axes away, which costs about 0.02 % of the approach
LAYERS = 1.6  # of cells, per unit of resolution and of `spacing` in `_graded_boxes`
NEAR_LIP = 1.1  # a lip within this many patch widths joins the patch, which spares a sliver between them
NEAR_FIELD = 1.5  # the length of groove that reports show, in ball radii


@dataclass(frozen=True)
class ContactZone:
    """The groove's shape, and the contact's expected semi-axes `across` and `along` it, which size the mesh.

    With `real_lip` the groove ends where the drive's does, close to one end of the contact. Without it the
    same section is turned so that the contact lies at its bottom, far from both lips.
    """

    member: Member
    across: float
    along: float
    real_lip: bool = False

    @property
    def tilt(self) -> float:
        """From the section's bottom to the contact, in radians."""
        return float(np.radians(self.member.contact_angle)) if self.real_lip else 0.0

    @property
    def lips(self) -> dict[int, float]:
        """The arc from the contact to the lip, for each sign of x that is meshed."""
        lip, radius = np.radians(self.member.lip_angle), self.member.groove_radius
        signs = (1, -1) if self.real_lip else (1,)
        return {sign: radius * (lip - sign * self.tilt) for sign in signs}

    @property
    def reach(self) -> dict[int, float]:
        """The patch's arc on each side. It goes on to a lip that is near."""
        wanted = MARGIN * self.across
        return {sign: lip if lip < NEAR_LIP * wanted else wanted for sign, lip in self.lips.items()}

    @property
    def sides_at_lip(self) -> list[int]:
        """The signs of x on which the patch ends at the lip."""
        return [sign for sign, lip in self.lips.items() if self.reach[sign] == lip]

    def patch_size(self, x: Array) -> Array:
        """The half-lengths (arc, y, depth) of the box around the patch, on the side of each `x`."""
        # Under a very slender contact, cells thinner than this would fold as they bend around the ball.
        sag = self.across**2 / (2 * self.member.ball_radius)
        depth = max(min(*self.reach.values(), MARGIN * self.along), sag / 6)
        return vector(_by_side(x, self.reach), MARGIN * self.along, depth)

    def groove_point(self, arc: Array, y: Array, depth: Array) -> Array:
        """Points (nodes, 3) below the groove's surface, on rays that fan out to the lands at both lips.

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
        # The section is swept along a curve with the groove's curvature, which levels off about one radius
        # of curvature away: a circle would close on itself before it reached the far field.
        sag = y**2 / 2 / np.sqrt(1 + (np.linalg.norm(bending) * y) ** 4)
        return np.column_stack([x, y, z]) + sag[:, None] * bending


def contact_mesh(zone: ContactZone, resolution: int) -> Mesh:
    """Both bodies in quadratic hexahedra, whose number along every line is in proportion to `resolution`.

    The bodies share no node. The groups of cells are "ball", "groove" and "near field" (the ball and the
    groove around it). The groups of faces are "ball patch" and "groove patch" (which may touch), "equator",
    "far field", "symmetry y" and, unless the lip is real, "symmetry x". Each node of the groove's patch lies
    on a radius of the ball through a node of the ball's patch. The nodes on the edge of both patches form the
    group "lip" where the groove ends there, and "patch border" where it goes on.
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
    """The groove in a body that reaches far in every direction. Shells widen until they meet a lip."""
    to_lip = {sign: lip - zone.reach[sign] for sign, lip in zone.lips.items()}
    far = max(FAR_FIELD * max(zone.across, zone.along), 10 * max(zone.lips.values()))
    stages = np.unique([0, *to_lip.values(), far])
    sides = {sign: int(np.searchsorted(stages, distance)) for sign, distance in to_lip.items()}
    boxes, growth = _graded_boxes(zone, stages, sides, resolution)
    x = boxes.in_box[:, 0]
    size = zone.patch_size(x) + growth[:, None]
    size[:, 0] = np.minimum(size[:, 0], _by_side(x, zone.lips))
    # The patch's rounding fades out over the first stage, whose end is flat where it meets the lip.
    rounding = _within_patch(zone, boxes) - zone.patch_size(x) * _drawn_up(boxes)
    points = size * _drawn_up(boxes) + np.maximum(1 - growth / stages[1], 0)[:, None] * rounding
    return boxes, zone.groove_point(*points.T)


def _ball(zone: ContactZone, resolution: int) -> tuple[NestedBoxes, Array]:
    """The half of the ball that faces the groove.

    An inversion maps a half-space onto the ball and keeps the cells' shapes. The hemisphere of one ball
    diameter about the contact becomes the equator's plane.
    """
    diameter = 2 * zone.member.ball_radius
    boxes, growth = _graded_boxes(zone, np.array([0, diameter]), dict.fromkeys(zone.lips, 1), resolution)
    arc, y, depth = _within_patch(zone, boxes).T
    facing = zone.groove_point(arc, y, 0 * depth) - (0, 0, diameter / 2)
    facing /= np.linalg.norm(facing, axis=1, keepdims=True)
    near = np.column_stack([diameter * facing[:, :2] / (1 - facing[:, 2:]), depth])
    flat = near + growth[:, None] * (_on_sphere(_drawn_up(boxes)) - near / diameter)
    from_pole = flat * (1, 1, -1) - (0, 0, diameter)
    inverted = diameter**2 * from_pole / np.sum(from_pole**2, axis=1, keepdims=True)
    return boxes, inverted + np.array([0, 0, diameter])


def _within_patch(zone: ContactZone, boxes: NestedBoxes) -> Array:
    """(arc, y, depth) of the nodes under the patch; for those further out, of where their line leaves it.

    Rings of cells follow the expected ellipse and are thinnest at its edge, where the pressure is steepest.
    Cells that cross the edge at random would scatter the results from mesh to mesh. Only a patch that ends
    at a lip stays rectangular.
    """
    in_box = _drawn_up(boxes)
    outline = in_box if zone.sides_at_lip else _on_sphere(in_box)
    to_edge = np.clip(1 - boxes.shell, 0, 1)[:, None]  # 1 at the core, 0 at the expected edge
    beyond = np.clip(boxes.shell - 1, 0, 1)[:, None]  # 0 at the edge, 1 at the margin
    # Each parabola runs from 0 to 1. Its slope at 0 is the edge ring's width, against an even spacing.
    inside = to_edge * (0.35 + 0.65 * to_edge) * (CORE * in_box - outline)
    outside = beyond * (0.6 + 0.4 * beyond) * (MARGIN - 1) * outline
    return zone.patch_size(in_box[:, 0]) / MARGIN * (outline + inside + outside)


def _drawn_up(boxes: NestedBoxes) -> Array:
    """The nodes' positions in their boxes, (nodes, 3), drawn towards the surface."""
    x, y, z = boxes.in_box.T
    return vector(x, y, z * (0.4 + 0.6 * z))


def _on_sphere(in_box: Array) -> Array:
    """Positions on a unit cube's surface, moved onto the unit sphere. Those inside the sphere stay."""
    return in_box / np.maximum(np.linalg.norm(in_box, axis=1, keepdims=True), 1)


def _by_side(x: Array, values: dict[int, float]) -> Array:
    """For each x, the value that belongs to its sign."""
    return np.where(x < 0, values.get(-1, 0), values[1])


def _graded_boxes(
    zone: ContactZone, stages: Array, sides: dict[int, int], resolution: int
) -> tuple[NestedBoxes, Array]:
    """Boxes whose outer shells end at the distances `stages` from the patch, and each node's distance."""
    start = zone.patch_size(np.zeros(())).min()
    # Layers are even in this measure: they grow a little faster than geometrically, as the strain dies away.
    spacing = np.sqrt(1 + np.log1p(stages / start))
    layers = resolution * np.ceil(LAYERS * np.diff(spacing)).astype(int)
    widening = {sign: PATCH_SHELLS + count for sign, count in sides.items()}
    boxes = nested_boxes([resolution] * 3, [2 * resolution, resolution, *layers.tolist()], widening)
    # The `shell` of every layer of nodes outside the patch: two to a layer of quadratic cells.
    within_stages = [stage + np.arange(1, 2 * n + 1) / (2 * n) for stage, n in enumerate(layers)]
    steps = np.concatenate([[0], *within_stages])
    growth = start * np.expm1(np.interp(steps, np.arange(len(stages)), spacing) ** 2 - 1)
    # A middle node nearer to a corner than a quarter of the edge would fold its cell.
    growth[1::2] = np.maximum(growth[1::2], (2 * growth[:-1:2] + growth[2::2]) / 3)
    return boxes, np.interp(boxes.shell - PATCH_SHELLS, steps, growth)
