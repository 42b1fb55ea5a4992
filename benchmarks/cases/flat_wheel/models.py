"""The values of the flat wheel's analytic models for the case, and warnings where each model fails."""

from collections.abc import Callable
from functools import lru_cache

from analytic.common.errors import InputError
from analytic.flat_wheel import (
    FlatWheelDrive,
    RefinedDrive,
    ToothLoads,
    lumped_sharing,
    minimum_backlash,
    sliced_sharing,
)
from benchmarks import NoValue
from benchmarks.study.verdicts import TOLERANCE

SOURCE = (
    "R. Krisch and I. Házkötő, Investigation of the load transmission in the toothing of a flat wheel "
    "harmonic gear drive"
)

_OFF_THE_CAM = 0.015  # with a gap above this fraction of the tooth height, the plate does not lie on the cam
# Fraction of the tooth height. A smaller interference matters only while both flanks touch.
_PRELOADED = 0.002
_REFINED_ROWS = (
    "min_backlash",
    "min_backlash_angle",
    "peak_force",
    "passing_peak_force",
    "loaded_pairs",
    "cam_force",
)
# The refined model has not been compared with the FEM beyond these limits.
_STEEPEST_CAM = 8.0  # degrees
_FEWEST_TEETH = 60


@lru_cache(maxsize=1)
def refined_model(drive: FlatWheelDrive) -> RefinedDrive | NoValue:
    """Return the refined model, solved at every position of the wave, or a `NoValue` with the reason."""
    try:
        model = RefinedDrive(drive)
        _ = model.passing
    except InputError as error:
        return NoValue(str(error))
    return model


def sharing(loads: ToothLoads) -> dict[str, float]:
    """Return the largest force on a flank in N and the number of loaded tooth pairs, by quantity name."""
    return {"peak_force": loads.peak_force, "loaded_pairs": loads.loaded_pairs}


def paper(drive: FlatWheelDrive) -> dict[str, float]:
    """Return the quantities of the paper's model: Eq. 1, the backlash of Eq. 16 and one spring per pair."""
    least, angle = minimum_backlash(drive)
    kinematics = {"ratio": drive.ratio, "min_backlash": least, "min_backlash_angle": angle}
    return kinematics | sharing(lumped_sharing(drive))


def slices(drive: FlatWheelDrive) -> dict[str, float]:
    """Return the quantities of the model with independent radial slices."""
    return sharing(sliced_sharing(drive))


def refined(drive: FlatWheelDrive) -> dict[str, float] | dict[str, NoValue]:
    """Return the quantities of the refined model, or a `NoValue` for each if that model fails."""
    model = refined_model(drive)
    if isinstance(model, NoValue):
        return dict.fromkeys(_REFINED_ROWS, model)
    least, angle = model.minimum_backlash
    return sharing(model.loads) | {
        "min_backlash": least,
        "min_backlash_angle": angle,
        "passing_peak_force": model.passing_peak_force,
        "cam_force": model.cam_force,
    }


def balance(drive: FlatWheelDrive) -> dict[str, float]:
    """Return the exact torques in N·m. Without friction the cam's torque is the hub's over the gear ratio."""
    hub = drive.torque * drive.flexible_teeth / drive.rigid_teeth
    return {"tooth_torque": drive.torque, "hub_torque": hub, "cam_torque": hub / drive.ratio}


def paper_warnings(drive: FlatWheelDrive) -> list[str]:
    """Return warnings if the plate lifts off the cam, or the paper's model differs from our refined one."""
    cause = (
        "the paper gives no stiffness, and our spring for the whole face width is too stiff if only a part "
        "of the face touches"
    )
    return _on_cam_warnings(drive, "paper", lumped_sharing, cause)


def slices_warnings(drive: FlatWheelDrive) -> list[str]:
    """Return warnings if the plate lifts off the cam, or if the slice model differs from our refined one."""
    cause = (
        "`slices` assumes the gaps of Eq. 16, a plate that the teeth do not deform, and contact on the "
        "pitch line"
    )
    return _on_cam_warnings(drive, "slices", sliced_sharing, cause)


def _on_cam_warnings(
    drive: FlatWheelDrive, name: str, solve: Callable[[FlatWheelDrive], ToothLoads], cause: str
) -> list[str]:
    """Return the warnings for a model that assumes that the plate lies on the cam.

    The model is compared with the refined model, so no FEM is needed. `solve` gives the tooth forces of the
    model `name`, and `cause` explains why they differ.
    """
    model = refined_model(drive)
    if isinstance(model, NoValue):
        return []
    warnings = []
    if model.lift_off > _OFF_THE_CAM * drive.flexible.height:
        warnings.append(
            "The plate does not lie on the cam: under the tooth of least backlash the gap is "
            f"{1e3 * model.lift_off:.0f} µm. `paper` and `slices` assume no gap. Trust only `refined` and "
            "the FEM, or change hub_diameter, deflection or cam_angle."
        )
    simple, refined_peak = solve(drive).peak_force, model.loads.peak_force
    if abs(simple - refined_peak) > TOLERANCE * refined_peak:
        warnings.append(
            f"`{name}` gives a peak force of {simple:.4g} N where `refined` gives {refined_peak:.4g} N: "
            f"{cause}."
        )
    return warnings


def refined_warnings(drive: FlatWheelDrive) -> list[str]:
    """Return warnings if the drive is preloaded, or is outside the range where `refined` was tested."""
    model = refined_model(drive)
    if isinstance(model, NoValue):
        return []
    warnings = []
    interference = -model.minimum_backlash[0]
    both_flanks = model.loads.leading.any() and model.loads.trailing.any()
    if interference > _PRELOADED * drive.flexible.height or (interference > 0 and both_flanks):
        warnings.append(
            f"The drive is preloaded by {1e3 * interference:.1f} µm. While both flanks touch, the forces "
            "depend on that interference. An error of 1 µm, in `refined` or in the real parts, changes the "
            f"forces from the preload by {1e-3 / interference:.0%} or more."
        )
    if drive.cam_angle > _STEEPEST_CAM or drive.flexible_teeth < _FEWEST_TEETH:
        warnings.append(
            "`refined` assumes moderate slopes of the plate, and smears the teeth into the plate's "
            f"stiffness. It was tested up to a cam_angle of {_STEEPEST_CAM:g}° and down to {_FEWEST_TEETH} "
            "teeth. Check this design with the FEM."
        )
    return warnings
