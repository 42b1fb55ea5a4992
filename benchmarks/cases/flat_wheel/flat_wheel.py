"""The flat-wheel harmonic drive of Krisch & Házkötő: backlash, load sharing and preload."""

from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING

from analytic.flat_wheel import FlatWheelDrive
from benchmarks import Case, Expect, FemResult, Model, Quantity
from benchmarks.cases.flat_wheel import models
from benchmarks.cases.flat_wheel.findings import MISPRINTS, findings
from benchmarks.cases.flat_wheel.responses import TORQUE_FACTORS, working_torque

if TYPE_CHECKING:
    from fem.parts.flat_wheel.drive import DriveMeshes

# The least uncertainty band of the peak force, as a fraction. Other numbers of cells along the tooth's face
# move that force by up to 0.4 %, which three meshes may hide.
SCATTER = 0.005


@lru_cache(maxsize=1)
def _meshes(drive: FlatWheelDrive) -> "DriveMeshes":
    """Return the drive's meshes. They are cached, so that each level starts from the previous solution."""
    from fem.parts.flat_wheel.drive import DriveMeshes

    return DriveMeshes(drive, TORQUE_FACTORS[-1] * working_torque(drive))


def contact(drive: FlatWheelDrive, resolution: float) -> FemResult:
    """Solve the drive on one mesh.

    The solution carries the hub's clamp, so that the study can find the singular places and check the values
    against them. A mesh that would not fit into memory is refused before it is built, which ends the study.
    """
    from benchmarks.cases.flat_wheel.picture import scene
    from fem import Fixed

    meshes = _meshes(drive)
    solved = meshes.solve(resolution)
    constraints = (Fixed("hub"),)
    clear, loads = solved.unloaded, solved.loads
    torque_per_newton = drive.outer_diameter / 1000 / drive.distinct_waves
    values = models.sharing(loads) | {
        "min_backlash": clear.min_backlash,
        "min_backlash_angle": clear.min_backlash_angle,
        "cam_force": clear.cam_force,
        "tooth_torque": float(loads.forces.sum()) * torque_per_newton,
        "hub_torque": solved.hub_torque,
        "cam_torque": solved.cam_torque,
    }
    # The torques of preloaded flanks cancel, so errors are divided by the sum of their magnitudes. If no
    # flank is loaded, the cam's force sets the scale.
    carried = (float((loads.leading + loads.trailing).sum()) or clear.cam_force) * torque_per_newton
    scales = {"tooth_torque": carried, "hub_torque": carried, "cam_torque": carried / drive.ratio}
    if not loads.peak_force:
        scales |= {"peak_force": clear.cam_force, "loaded_pairs": 1}
    return FemResult(
        values,
        replace(solved.solution, constraints=constraints),
        1 / solved.resolution,
        details={"loads": loads, "unloaded": clear, "coarse": meshes.coarse},
        scales=scales,
        least_bands={"peak_force": SCATTER * loads.peak_force},
        scene=scene(drive, constraints),
    )


OUR_SLIDING = Expect(
    "differs",
    "The paper does not give the radial displacement u. We assume a sheet that turns onto the cam, which "
    "gives 22 µm at that tooth. The clamped plate moves by 16 µm.",
)
WHOLE_FACE = Expect(
    "differs",
    "The paper gives no tooth stiffness. Our spring for the whole face width is far too stiff, because only "
    "the outer few mm of a flank touch.",
)
EDGE_CONTACT = Expect(
    "differs",
    "This model loads its springs on the pitch line. But the flanks meet at the tip of the rigid wheel's "
    "tooth, where that tooth is softer, so more pairs share the load.",
)

case = Case(
    name="flat-wheel",
    title="Backlash and tooth forces of a flat-wheel harmonic drive",
    description="Two cam planes bend a toothed plate into a rigid face gear. The FEM is the plate in large "
    "displacement, in frictionless contact with the cam and, on both flanks, with the rigid wheel's "
    "elastic teeth.",
    source=models.SOURCE,
    design=FlatWheelDrive,
    quantities=[
        Quantity("ratio", "", "Turns of the cam for one turn of the flexible wheel"),
        Quantity(
            "min_backlash",
            "mm",
            "Least play of a flank, negative for preload; its error is scaled by a tenth of the module",
            scale=lambda drive: drive.outer_diameter / drive.flexible_teeth / 10,
        ),
        Quantity("min_backlash_angle", "deg", "Angle of the least play, from the crest of the wave"),
        Quantity("peak_force", "N", "Largest force on a flank: its torque over the outer radius", band=0.02),
        Quantity("passing_peak_force", "N", "Largest force that a flank meets as the wave passes"),
        Quantity("loaded_pairs", "", "Pairs that touch on the driving flank, per wave"),
        Quantity("cam_force", "N", "Axial force of the cam per wave, with the teeth clear"),
        Quantity("tooth_torque", "N·m", "Sum of the torques on all teeth"),
        Quantity("hub_torque", "N·m", "Reaction at the hub: the teeth's torque and the cam's"),
        Quantity(
            "cam_torque", "N·m", "Moment of the cam's forces about the axis: its share of the hub's torque"
        ),
    ],
    models=[
        Model(
            "paper",
            models.paper,
            {"min_backlash": OUR_SLIDING, "peak_force": WHOLE_FACE, "loaded_pairs": WHOLE_FACE},
            "Eqs. 1–16 with their signs made consistent, and one spring for each pair of teeth. The "
            "displacements u and v and the spring's stiffness are our assumptions.",
            assumed=True,
            warnings=models.paper_warnings,
            role="paper",
        ),
        Model(
            "slices",
            models.slices,
            {"peak_force": EDGE_CONTACT, "loaded_pairs": EDGE_CONTACT},
            "The paper's gaps, with each pair of teeth cut into independent radial slices.",
            warnings=models.slices_warnings,
            role="formula",
        ),
        Model(
            "refined",
            models.refined,
            note="A von Kármán plate that rests on the cam, and teeth that touch with their tips' edges.",
            warnings=models.refined_warnings,
            role="refined",
        ),
        Model(
            "reference",
            models.balance,
            note="Equilibrium, and the power balance of a frictionless drive.",
            role="reference",
        ),
    ],
    fem=contact,
    # Fine skips 4.5. Between 3, 4.5 and 6.2 the force changes by little more than its scatter, which would
    # blur the observed order of convergence.
    resolutions={"quick": (1.7, 2.3, 3), "standard": (1.7, 3, 4.5), "fine": (1.7, 3, 6.2)},
    misprints=MISPRINTS,
    findings=findings,
    cost=30,
)
