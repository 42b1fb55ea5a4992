"""A program that follows the user docs of a release keeps working.

Each file in released/ lists the names, arguments, flags and cases that the docs of one release show.
"""

import inspect
import pkgutil
import tomllib
from pathlib import Path

import numpy as np
import pytest
import typer

from analytic import flat_wheel, flexible_ring, flexspline_cam, stator_tooth, toroidal_meshing
from benchmarks.cli import app
from benchmarks.discovery import builtin_sources


@pytest.fixture(params=sorted(Path(__file__).parent.glob("released/*.toml")), ids=lambda path: path.stem)
def release(request):
    return tomllib.loads(request.param.read_text("utf-8"))


def test_every_name_can_still_be_imported(release):
    for name in release["names"]:
        assert pkgutil.resolve_name(name) is not None


def test_every_call_is_still_accepted(release):
    for name, arguments in release["arguments"].items():
        signature = inspect.signature(pkgutil.resolve_name(name))
        every = {word.strip("*="): None for word in arguments.split()}
        required = {word.strip("*"): None for word in arguments.split() if not word.endswith("=")}
        positional = [word.strip("=") for word in arguments.split() if not word.startswith("*")]
        try:
            signature.bind(**every)
            signature.bind(**required)
            assert list(signature.bind_partial(*positional).arguments) == positional, name
        except TypeError as error:
            pytest.fail(f"{name}: {error}")


def test_every_flag_stays(release):
    commands = typer.main.get_command(app).commands
    for name, flags in release["flags"].items():
        assert set(flags.split()) <= {flag for option in commands[name].params for flag in option.opts}, name


def test_every_case_keeps_its_parameters_quantities_and_models(release):
    sources = builtin_sources()
    for name, listed in release["cases"].items():
        case = sources[name].load()
        assert set(listed["parameters"].split()) <= set(case.parameters), name
        assert set(listed["quantities"].split()) <= {quantity.name for quantity in case.quantities}, name
        assert set(listed["models"].split()) <= {model.name for model in case.models}, name


# The pages of the papers also use members of results whose classes are not public. The tests below
# use the same members. Other tests check the values.


def are_finite(*values):
    return all(np.isfinite(value).all() for value in values)


def test_the_members_on_the_page_of_the_flat_wheel():
    drive = flat_wheel.FlatWheelDrive()
    model = flat_wheel.RefinedDrive(drive)
    assert are_finite(model.passing_peak_force, model.cam_force, model.minimum_backlash)
    assert are_finite(model.loads.angles, model.loads.forces, flat_wheel.sliced_sharing(drive).peak_force)


def test_the_members_on_the_page_of_the_flexible_ring():
    shell = flexible_ring.SandersShell(flexible_ring.FlexibleRing(), "patch")
    assert are_finite(shell.stress(theta=[90, 100], z=10, offset=0.1))


def test_the_members_on_the_page_of_the_flexspline_cam():
    design = flexspline_cam.CombinedCam()
    assert are_finite(design.wrap_angle, design.cam.ellipse(), flexspline_cam.exact_ring(design).outer_stress)
    assert design.cam_csv(count=10)
    assert are_finite(flexspline_cam.shell_cup(flexspline_cam.Cup(), "ellipse").middle_stress)
    section = flexspline_cam.ConeSection(half_angle=30, tilt=55, distance=25)
    assert section.kind == "ellipse"
    assert section.ellipse() and are_finite(section.points([0, 90]))


def test_the_members_on_the_page_of_the_stator_tooth():
    rod = stator_tooth.timoshenko_rod(stator_tooth.StatorTooth())
    assert are_finite(rod.in_section_axes([-30, 0, 30]), rod.in_drive_axes(0), rod.corner_maxima())


def test_the_members_on_the_page_of_the_toroidal_meshing():
    stator = toroidal_meshing.ToroidalDrive().member("stator")
    contact = toroidal_meshing.ball_contact(stator, stator.engaged_angles())
    assert are_finite(contact.semi_major, contact.semi_minor, contact.approach, contact.peak_pressure)
    cycle = toroidal_meshing.mesh_cycle(stator)
    assert are_finite(cycle.forces, cycle.planet_torques, cycle.stiffness, cycle.drive_stiffness)
