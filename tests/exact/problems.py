"""The exact problems. The refinement criteria were tuned on `TUNING` only, and are measured on `HELD_OUT`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from analytic.common.arrays import Array
from fem import BodyForce, Force, Material, MeanSupport, Pressure, Support
from meshes.places.place import AXES
from tests.exact import fields
from tests.exact.fields import POISSON, PULL, YOUNGS, Field
from tests.exact.problem import Exact, Peak

_Probes = list[tuple[str, Sequence[float]]]

_CUT = "BooleanDifference(3) = {{{0}{{1}}; Delete;}}{{{0}{{2}}; Delete;}};"
_CUT_FACE, _CUT_SOLID = _CUT.format("Surface"), _CUT.format("Volume")


def _floating(where: str) -> list[MeanSupport]:
    """Return supports that stop the rigid motions of a plane body whose loads are in balance."""
    return [MeanSupport(where, along) for along in ([1, 0], [0, 1], lambda x: x[..., ::-1] * [-1, 1])]


def _mirrors(axes: str) -> list[Support]:
    return [Support(f"{axis} == 0", fix=axis) for axis in axes]


def _moved(where: str, field: Field, dim: int) -> Support:
    """A face that is given the exact displacement."""
    exact = field.displacement
    assert exact is not None
    return Support(where, displacement={AXES[i]: lambda x, i=i: exact(x)[..., i] for i in range(dim)})


def _faces(dim: int, **at: Sequence[float]) -> list[tuple[str, Sequence[float]]]:
    """Return flat faces by axis and coordinate. A face's normal has the sign of its coordinate."""
    return [
        (f"{axis} == {value}", (np.eye(dim)[AXES.index(axis)] * (1 if value > 0 else -1)).tolist())
        for axis, values in at.items()
        for value in values
    ]


def _rim(a: float, b: float, *z: float) -> Array:
    angles = np.linspace(0, 2 * np.pi, 72_001)
    return np.column_stack([a * np.cos(angles), b * np.sin(angles), *(0 * angles + level for level in z)])


def _line(start: Sequence[float], end: Sequence[float]) -> Array:
    return np.linspace(start, end, 10_001)


def _quarter_ring(a: float, b: float) -> str:
    return (
        f"Disk(1) = {{0, 0, 0, {b}}}; Disk(2) = {{0, 0, 0, {a}}}; {_CUT_FACE}"
        f"Rectangle(4) = {{0, 0, 0, {2 * b}, {2 * b}}};"
        "BooleanIntersection(5) = {Surface{3}; Delete;}{Surface{4}; Delete;};"
    )


def _quarter_sheet(name: str, a: float, b: float, width: float) -> Exact:
    script = f"Rectangle(1) = {{0, 0, 0, {width}, {width}}}; Disk(2) = {{0, 0, 0, {a}, {b}}}; {_CUT_FACE}"
    probes: _Probes = [("syy", [a, 0]), ("sxx", [0, b]), ("von_mises", [1.2 * a, 0.5 * b]), ("uy", [0, b])]
    field, pulled = fields.elliptic_hole(a, b, 90, "plane-stress"), _faces(2, x=[width], y=[width])
    peaks = [Peak("von_mises", "all", _rim(a, b))]
    return Exact(name, "plane-stress", script, field, pulled, _mirrors("xy"), probes, peaks)


def _whole_sheet(name: str, a: float, b: float, angle: float) -> Exact:
    script = f"Rectangle(1) = {{-30, -20, 0, 70, 45}}; Disk(2) = {{0, 0, 0, {a}, {b}}}; {_CUT_FACE}"
    field, on_rim = fields.elliptic_hole(a, b, angle, "plane-strain"), _rim(a, b)[27_000].tolist()
    probes: _Probes = [("von_mises", on_rim), ("syy", [-1.3 * a, 0.2]), ("sxx", [1, 2 * b]), ("ux", [a, 0])]
    pulled, supports = _faces(2, x=[40], y=[-20, 25]), [_moved("x == -30", field, 2)]
    peaks = [Peak(read, "x > -20", _rim(a, b)) for read in ("von_mises", "sxx")]
    return Exact(name, "plane-strain", script, field, pulled, supports, probes, peaks)


def _notch(name: str, radius: float, sliding: bool) -> Exact:
    """The parabola x = radius / 2 - y² / (2 radius) is a Bézier curve."""
    mouth = float(np.sqrt(2 * radius * (10 + radius / 2)))
    corners = [(-10, mouth), (10 + radius, 0), (-10, -mouth), (-10, -15), (20, -15), (20, 15), (-10, 15)]
    script = "".join(f"Point({i}) = {{{x}, {y}, 0}};" for i, (x, y) in enumerate(corners, 1))
    script += "Bezier(2) = {1, 2, 3};" + "".join(f"Line({i}) = {{{i}, {i % 7 + 1}}};" for i in range(3, 8))
    script += "Curve Loop(1) = {2:7}; Plane Surface(1) = {1};"
    y = np.linspace(-mouth, mouth, 100_001)
    flank = np.column_stack([radius / 2 - y * y / (2 * radius), y])
    probes: _Probes = [
        ("von_mises", [0, radius]),
        ("sxy" if sliding else "syy", [1.5 * radius, 0]),
        ("sxx", [-2, 6]),
    ]
    field, pulled = fields.parabolic_notch(radius, sliding), _faces(2, x=[-10, 20], y=[-15, 15])
    peaks = [Peak("von_mises", "all", flank)]
    return Exact(name, "plane-stress", script, field, pulled, _floating("x == 20"), probes, peaks)


def _pressed(name: str, kind: str, a: float, b: float) -> Exact:
    field = fields.pressed_hole(a, b, kind, spherical=kind != "plane-strain")
    script, bore, depth = _quarter_ring(a, b), "hypot(x, y)", []
    if kind == "solid":
        script = "".join(f"Sphere({i}) = {{0, 0, 0, {r}, 0, Pi/2, Pi/2}};" for i, r in ((1, b), (2, a)))
        script, bore, depth = script + _CUT_SOLID, "sqrt(x^2 + y^2 + z^2)", [0.0]
    plane: _Probes = [
        ("syy", [a, 0]),
        ("sxx", [a + 0.4 * min(a, b - a), 0.3 * a]),
        ("sxx", [0, b]),
        ("ux", [a, 0]),
    ]
    probes: _Probes = [(read, [*point, *depth]) for read, point in plane]
    peaks, loads = [Peak("von_mises", "all", _rim(a, a, *depth))], [Pressure(f"{bore} == {a}", PULL)]
    return Exact(name, kind, script, field, [], _mirrors("xyz" if depth else "xy"), probes, peaks, loads)


def _arc(name: str, field: Field, a: float, b: float) -> Exact:
    probes: _Probes = [("sxx", [0, b]), ("von_mises", [0.6 * a, 0.8 * a]), ("von_mises", [0.5 * a, 1.1 * a])]
    pulled, peaks = _faces(2, x=[0], y=[0]), [Peak("von_mises", "all", _rim(a, a))]
    return Exact(name, "plane-stress", _quarter_ring(a, b), field, pulled, _floating("x == 0"), probes, peaks)


def _spinning_disc() -> Exact:
    probes: _Probes = [("syy", [3, 0]), ("sxx", [7, 0]), ("sxx", [0, 60])]
    peaks, loads = [Peak("von_mises", "all", _rim(3, 3))], [BodyForce("all", lambda x: PULL * x / 60**2)]
    script, field = _quarter_ring(3, 60), fields.spinning_disc(3, 60)
    return Exact("spinning-disc", "plane-stress", script, field, [], _mirrors("xy"), probes, peaks, loads)


def _roller() -> Exact:
    script = "Rectangle(1) = {0, 0, 0, 40, 30}; Point(9) = {1, 0, 0};"
    script += "BooleanFragments{Surface{1}; Delete;}{Point{9}; Delete;}"
    load = Pressure("y == 0 and x <= 1", lambda x: PULL * np.sqrt(np.maximum(1 - x[..., 0] ** 2, 0)))
    supports: list[Support | MeanSupport] = [*_mirrors("x"), MeanSupport("y == 30", [0, 1])]
    probes: _Probes = [("syy", [0, 0]), ("sxy", [0.87, 0.5]), ("syy", [0, 3])]
    peaks, pulled = [Peak("von_mises", "all", _line([0, 0], [0, 2]))], _faces(2, x=[40], y=[30])
    field = fields.rolled_half_plane(1)
    return Exact("roller", "plane-strain", script, field, pulled, supports, probes, peaks, [load])


def _split_disc() -> Exact:
    script = "Disk(1) = {0, 0, 0, 25}; Rectangle(2) = {0, 0, 0, 30, 30};"
    script += "BooleanIntersection(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};"
    probes: _Probes = [("sxx", [0, 0]), ("syy", [0, 20]), ("sxy", [3, 19]), ("syy", [15, 0])]
    load, field = Force("x == 0 and y == 25", [0, -PULL * np.pi * 25 / 2]), fields.split_disc(25)
    return Exact("split-disc", "plane-stress", script, field, [], _mirrors("xy"), probes, loads=[load])


def _inclusion() -> Exact:
    script = "Rectangle(1) = {0, 0, 0, 30, 30}; Disk(2) = {0, 0, 0, 3};"
    script += "BooleanIntersection(3) = {Surface{2}; Delete;}{Surface{1};};"
    script += 'BooleanFragments{Surface{1, 3}; Delete;}{} Physical Surface("core") = {3};'
    script += 'Physical Surface("both") = Surface{:};'
    field, pulled = fields.inclusion(3, 0.2), _faces(2, x=[30], y=[30])
    probes: _Probes = [("sxx", [0, 3.3]), ("sxx", [4, 0]), ("von_mises", [2.5, 2.5])]
    peaks, core = [Peak("von_mises", "all", _rim(3, 3))], [Material(0.2 * YOUNGS, POISSON, on="core")]
    return Exact("inclusion", "plane-stress", script, field, pulled, _mirrors("xy"), probes, peaks, (), core)


def _cavity_section() -> Exact:
    script = f"Rectangle(1) = {{0, 0, 0, 25, 40}}; Disk(2) = {{0, 0, 0, 2}}; {_CUT_FACE}"
    field, pulled = fields.cavity(2, np.array([0, 1, 0]), "axisymmetric"), _faces(2, x=[25], y=[40])
    probes: _Probes = [("syy", [2, 0]), ("sxx", [0, 2]), ("von_mises", [2.1, 1.3]), ("uy", [0, 2])]
    peaks = [Peak("syy", "all", _rim(2, 2))]
    return Exact("cavity-section", "axisymmetric", script, field, pulled, _mirrors("y"), probes, peaks)


def _cavity(name: str, a: float, pulls: Sequence[float]) -> Exact:
    script = f"Box(1) = {{0, 0, 0, 20, 20, 20}}; Sphere(2) = {{0, 0, 0, {a}}}; {_CUT_SOLID}"
    field, pulled = fields.cavity(a, np.array(pulls), "solid"), _faces(3, x=[20], y=[20], z=[20])
    probes: _Probes = [("sxx", [0, 0, a]), ("von_mises", [0.9 * a, 0.7 * a, 0.5 * a]), ("uz", [0, 0, a])]
    peaks = [Peak("szz", "all", _rim(a, a, 0))]
    return Exact(name, "solid", script, field, pulled, _mirrors("xyz"), probes, peaks)


def _slab(name: str, a: float, b: float, depth: float) -> Exact:
    script = f"Rectangle(1) = {{0, 0, 0, 30, 30}}; Disk(2) = {{0, 0, 0, {a}, {b}}}; {_CUT_FACE}"
    script += f"Extrude{{0, 0, {depth}}}{{Surface{{3}};}}"
    field, pulled = fields.elliptic_hole(a, b, 90, "solid"), _faces(3, x=[30], y=[30])
    supports = [*_mirrors("xyz"), Support(f"z == {depth}", fix="z")]
    probes: _Probes = [("sxx", [0, b, 0.3 * depth]), ("syy", [1.3 * a, 0, depth]), ("uy", [0, b, 0])]
    return Exact(name, "solid", script, field, pulled, supports, probes, [Peak("syy", "all", _rim(a, b, 0))])


def hanging_slab() -> Exact:
    """A drilled slab under a body force along its hole, so that the peak stress varies along a long ridge.

    The body force adds the stress szz = -z to any prism, and leaves the prism's sides free.
    """
    depth, radius = 20, 0.7
    slab = _slab("hanging-slab", radius, radius, depth)

    def stress(x: Array) -> Array:
        return slab.field.stress(x) - x[..., 2, None, None] * np.diag([0, 0, 1])

    return replace(
        slab,
        field=Field(stress),
        pulled=_faces(3, x=[30], y=[30], z=[0, depth]),
        supports=[*_mirrors("xy"), MeanSupport(f"z == {depth}", [0, 0, 1])],
        probes=[],
        peaks=[Peak("von_mises", "all", np.array([[radius, 0, 0], [radius, 0, depth]]))],
        loads=[BodyForce("all", [0, 0, 1])],
    )


def _twisted(name: str, section: str, field: Field, points: Sequence[Sequence[float]]) -> Exact:
    """A bar 30 long, whose shear peaks at the first of the `points` of its section."""
    script = section + "Extrude{0, 0, 30}{Surface{3};}"
    probes: _Probes = [*(("von_mises", [*point, 17]) for point in points[1:]), ("uy", [*points[-1], 30])]
    peaks = [Peak("von_mises", "z > 10 and z < 20", np.array([[*points[0], 15]]))]
    return Exact(name, "solid", script, field, _faces(3, z=[30]), [_moved("z == 0", field, 3)], probes, peaks)


def _keyway() -> Exact:
    """Weber's shaft of radius 10, with a round groove of radius 2 about the origin."""
    section = f"Disk(1) = {{10, 0, 0, 10}}; Disk(2) = {{0, 0, 0, 2}}; {_CUT_FACE}"
    field = fields.twisted_bar(lambda z: -10 * (z - 4 / z).imag)
    return _twisted("keyway", section, field, [[2, 0], [3, 1], [20, 0]])


def _oval_bar() -> Exact:
    field = fields.twisted_bar(lambda z: -(144 - 25) / (144 + 25) * z.real * z.imag)
    return _twisted("oval-bar", "Disk(3) = {0, 0, 0, 12, 5};", field, [[0, 5], [7.2, 4], [12, 0]])


def _twisted_cavity() -> Exact:
    script = f"Cylinder(1) = {{0, 0, 0, 0, 0, 20, 10}}; Sphere(2) = {{0, 0, 0, 4}}; {_CUT_SOLID}"
    field = fields.twisted_cavity(4)
    pulled: list[tuple[str, Any]] = [*_faces(3, z=[20]), ("hypot(x, y) == 10", lambda x: x * [0.1, 0.1, 0])]
    probes: _Probes = [
        ("syz", [4, 0, 0]),
        ("von_mises", [0, 3.2, 2.4]),
        ("szx", [1, 6, 2]),
        ("uy", [10, 0, 20]),
    ]
    return Exact("twisted-cavity", "solid", script, field, pulled, [Support("z == 0")], probes)


def _near_force() -> Exact:
    field = fields.point_force(np.array([0, 0, -2]))
    probes: _Probes = [("szz", [0, 0, 0]), ("szx", [1.5, 0.5, 1]), ("szz", [0, 0, 4]), ("uz", [0, 0, 0])]
    pulled, supports = _faces(3, x=[15], y=[15], z=[0]), [*_mirrors("xy"), _moved("z == 15", field, 3)]
    return Exact("near-force", "solid", "Box(1) = {0, 0, 0, 15, 15, 15};", field, pulled, supports, probes)


TUNING = [
    _quarter_sheet("pinhole", 1, 1, 40),
    _whole_sheet("slanted-slot", 6, 2, 50),
    _notch("opened-notch", 0.5, sliding=False),
    _pressed("thick-tube", "plane-strain", 4, 40),
    _arc("bent-arc", fields.bent_arc(5, 20), 5, 20),
    _roller(),
    _inclusion(),
    _cavity("pulled-cavity", 3, [0, 0, 1]),
    _slab("drilled-slab", 4, 4, 10),
    _oval_bar(),
    _near_force(),
    _pressed("thin-shell", "solid", 16, 20),
]
HELD_OUT = [
    _quarter_sheet("slot", 8, 1.5, 50),
    _whole_sheet("slanted-hole", 3, 3, 25),
    _notch("sheared-notch", 1, sliding=True),
    _pressed("hollow-sphere", "axisymmetric", 5, 30),
    _arc("hook", fields.hook(4, 24), 4, 24),
    _spinning_disc(),
    _split_disc(),
    _cavity_section(),
    _cavity("sheared-cavity", 2, [-1, 0, 1]),
    _slab("slotted-slab", 6, 3, 6),
    _keyway(),
    _twisted_cavity(),
    _pressed("thick-shell", "solid", 5, 20),
]
