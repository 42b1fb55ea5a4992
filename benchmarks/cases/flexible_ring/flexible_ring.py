"""The piezodrive's flexible ring of Xu, Li & Li, under the paper's load and under a ball."""

from typing import Any

import numpy as np

from analytic.flexible_ring import FlexibleRing, SandersShell, paper, teeth, timoshenko_compliance
from analytic.flexible_ring.fields import LOAD_LINE, RingField
from analytic.flexible_ring.validity import beam_warnings, shell_warnings, timoshenko_warnings
from benchmarks import Case, Expect, FemResult, Model, Quantity, Scene
from benchmarks.cases.flexible_ring.findings import MISPRINTS, findings
from benchmarks.cases.flexible_ring.picture import scene
from fem import Body, Support
from fem.parts.flexible_ring.ring import solve_ring
from fem.parts.flexible_ring.tube import tube_problem
from fem.post.probes import locate
from fem.singularities.corners import singular_stress
from meshes.places.regions import Regions


def values(ring: FlexibleRing, shear: RingField, patch: RingField) -> dict[str, Any]:
    """Return the compliances in mm/N and the stresses in MPa/N that the case compares, by name.

    `shear` is one model's response to the paper's shear flow, and `patch` is its response to a ball.
    """
    tip, middle = ring.length, ring.length / 2
    sheared = shear.displacement(LOAD_LINE, tip)
    return {
        "shear_compliance": sheared.radial,
        "axial_compliance": sheared.axial,
        "axial_stress": shear.stress(LOAD_LINE, middle).axial,
        "shear_stress": shear.stress(0, middle).shear,
        "patch_compliance": patch.displacement(LOAD_LINE, tip).radial,
        "patch_stress": patch.stress(LOAD_LINE, tip, ring.thickness / 2).hoop,
    }


def beam(ring: FlexibleRing) -> dict[str, Any]:
    """Return the paper's values. Its beam has one field for any load, added up over the teeth in mesh."""
    field, an_exit = paper.Beam(ring), teeth.exit_angles(ring)[0]
    return values(ring, field, field) | {
        "amplitude_before_exit": teeth.amplitude(ring, an_exit, before=True),
        "amplitude_after_exit": teeth.amplitude(ring, an_exit),
    }


def timoshenko(ring: FlexibleRing) -> dict[str, float]:
    """Return the Timoshenko beam's compliance, which is the same for any load on its tip."""
    return dict.fromkeys(("shear_compliance", "patch_compliance"), timoshenko_compliance(ring))


def shell(ring: FlexibleRing) -> dict[str, Any]:
    """Return the values of the Sanders shell under both loads."""
    return values(ring, SandersShell(ring, "shear"), SandersShell(ring, "patch"))


def harmonics(ring: FlexibleRing, resolution: int) -> FemResult:
    """Solve the solid ring on one mesh of its section, harmonic by harmonic."""
    solved = solve_ring(ring, resolution)
    section, shown = solved["patch"].model.body, scene(ring, solved)
    return FemResult(
        values(ring, **solved),
        shown.solutions["patch"],
        counts=(section.mesh.cell_count, 3 * len(section.mesh.points)),  # of one harmonic
        details=solved,
        singular=singular_stresses(section, shown),
        scene=shown,
    )


def singular_stresses(section: Body, shown: Scene) -> dict[str, str]:
    """Return the reason for each stress reading of the scene that lies at a singular corner of the section.

    Close to a circular edge, every harmonic has the singularity of a plane wedge. So the corners of the
    axisymmetric section, under the supports that lie on that section, show all singular edges of the ring.
    """
    regions, constraints = Regions(section.mesh), []
    for support in shown.supports:
        if isinstance(support, Support) and support.on in section.mesh.groups:
            constraints += support.on_mesh(section, regions)
    singular_nodes, reasons = singular_stress(section, constraints), {}
    for name, reading in shown.readings.items():
        if reading.source == "stress":
            ((x, y, z),) = reading.points
            nodes = locate(section.mesh, np.array([np.hypot(x, y), z]))[0].contributing_nodes
            for reason, mask in singular_nodes.items():
                if mask[nodes].all():
                    reasons[name] = reason
    return reasons


NO_SHEAR = Expect(
    "differs", "Eq. 20 is a beam without shear, and a tube this short deflects mostly by shear."
)
STAYS_ROUND = Expect(
    "differs", "A beam's section stays round, but a ball dents the wall and bends it locally."
)

case = Case(
    name="flexible-ring",
    title="Stiffness and stress of a harmonic piezodrive's flexible ring",
    description="A thin tube is clamped at its root and loaded at its tip by one newton, outward: as the "
    "paper's shear flow around the tip face, or on the small patch that a ball touches. The FEM is the solid "
    "wall, meshed on its section and expanded in a Fourier series around it. The patch load is shown.",
    source="L. Xu, H. Li and C. Li, Displacements of the flexible ring for an electromechanical integrated "
    "harmonic piezodrive system",
    design=FlexibleRing,
    quantities=[
        Quantity("shear_compliance", "mm/N", "Shear flow: radial displacement of the tip on the load line"),
        Quantity("axial_compliance", "mm/N", "Shear flow: axial displacement of the tip on the load line"),
        Quantity("axial_stress", "MPa/N", "Shear flow: axial stress at half length on the load line"),
        Quantity("shear_stress", "MPa/N", "Shear flow: shear stress at half length, 90° from the load line"),
        Quantity("patch_compliance", "mm/N", "Patch: radial displacement of the tip on the load line"),
        Quantity("patch_stress", "MPa/N", "Patch: hoop stress at the tip's outer edge on the load line"),
        Quantity("amplitude_before_exit", "mm", "All teeth: largest tip displacement just before one leaves"),
        Quantity("amplitude_after_exit", "mm", "All teeth: largest tip displacement just after one leaves"),
    ],
    models=[
        Model(
            "paper",
            beam,
            {"shear_compliance": NO_SHEAR, "patch_compliance": STAYS_ROUND, "patch_stress": STAYS_ROUND},
            "Eqs. 6–25. The amplitudes add prescribed displacements, so they can exceed the eccentricity.",
            warnings=beam_warnings,
            role="paper",
        ),
        Model(
            "timoshenko",
            timoshenko,
            {"patch_compliance": STAYS_ROUND},
            "Eq. 20 plus the tube's shear.",
            warnings=timoshenko_warnings,
            role="formula",
        ),
        Model(
            "refined",
            shell,
            note="A Sanders–Koiter shell, as a Fourier series.",
            warnings=shell_warnings,
            role="refined",
        ),
    ],
    fem=harmonics,
    solid=tube_problem,
    resolutions={"quick": (2, 3, 4), "standard": (3, 4, 6), "fine": (6, 8, 12)},
    misprints=MISPRINTS,
    findings=findings,
    cost=3,
)
