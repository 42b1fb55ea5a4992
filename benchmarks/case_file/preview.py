"""The summary that `gearproof mesh` prints of a mesh, a geometry or the mesh of a case file."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from analytic.common.errors import InputError
from benchmarks.case import Case
from benchmarks.case_file.mesh_table import in_script_unit
from benchmarks.case_file.schema import ParameterTable
from benchmarks.case_file.scope import Scope
from benchmarks.case_file.toml_case import load_toml_case
from benchmarks.study.problems import problems_of
from fem import Problem
from fem.analysis.solving import meshes_of
from meshes import Geometry, Mesh
from meshes.formats.read import GEOMETRY_SUFFIXES, read_first_mesh
from meshes.geometry.cad import declared_unit
from meshes.geometry.script_facts import ScriptFacts
from meshes.measure import measure, quadrature
from meshes.mesh import Group
from meshes.quality import quality
from meshes.sequence.request import MAX_UNKNOWNS
from meshes.text.names import naming

GROUP_HEADINGS = ("group", "number", "holds", "measure", "centre")
_MEASURES = ("", "length", "area", "volume")


def preview(path: Path, size: str | None, settings: Mapping[str, str]) -> tuple[Mesh, str]:
    """Read or make the mesh that `gearproof mesh` shows.

    Args:
        path: A mesh file, a geometry or a TOML case file. Of a case file, the coarsest mesh is taken.
        size: The text of --size, which is the cell size for a geometry, or None.
        settings: The values of --set, by the name of the parameter.

    Returns:
        The mesh, and its unit of length: "mm" for a case file or a file that states its unit, or else "".
    """
    if path.suffix.lower() == ".toml":
        if size:
            raise InputError("a case file gives the cell size in its [mesh] table. Leave --size out.")
        case, problem = problem_in(path, settings)
        fidelity = "quick" if isinstance(problem.source, tuple) else "standard"  # leaves a mesh file as it is
        with case.running():
            return next(meshes_of(problem, fidelity, ())), "mm"
    if path.suffix.lower() not in GEOMETRY_SUFFIXES:
        if size or settings:
            raise InputError("--size and --set apply to a geometry, not to a finished mesh. Leave them out.")
        mesh, names = read_first_mesh(path)
        if names:
            choice = (
                f"the file has the meshes {', '.join(names)}, and this is '{names[0]}'. In a case file, "
                "choose one with the key 'name' of [mesh]"
            )
            mesh = replace(mesh, notes=(choice, *mesh.notes))
        return mesh, "mm" if mesh.has_stated_unit else ""
    scope = Scope.of({name: ParameterTable(value=text) for name, text in settings.items()}, {})
    with naming("--size"):
        length = None if size is None else scope.number(size, "mm")
        if length is not None and length <= 0:
            raise InputError(f"the value must be positive, not {length:g}.")
    with naming(path):
        script = ScriptFacts.of(path)
        unit = script.unit(1) if any(scope.units[name] for name in settings) else 1
    geometry = Geometry(path, length, parameters=in_script_unit(scope, unit))
    if count := geometry.excess(1, MAX_UNKNOWNS):
        raise InputError(
            f"{path}: the mesh would have about {count:,.0f} unknowns, past the limit of {MAX_UNKNOWNS:,}. "
            "Give larger cell sizes."
        )
    mesh = geometry.mesh()
    states_unit = script.words & {"ScalingFactor", "OCCTargetUnit"} or declared_unit(path) != 1
    return mesh, "mm" if states_unit else ""


def problem_in(path: Path, settings: Mapping[str, str]) -> tuple[Case, Problem]:
    """Return the case in a TOML file, and its problem with the parameter values in `settings`."""
    with naming(path):
        case = load_toml_case(path)
        design = case.design_for(settings)
    with case.running():
        return case, problems_of(case, design)[0]


def facts(mesh: Mesh, unit: str) -> Iterator[tuple[str, str]]:
    """Yield a label and a text for each fact about the whole mesh. `unit` is its unit of length, or ""."""
    low, high = (_tidy(mesh, corner) for corner in (mesh.points.min(axis=0), mesh.points.max(axis=0)))
    shape = quality(mesh)
    yield "cells", _contents(mesh.body)
    if mesh.model_kinds:
        yield "kind", " and ".join(mesh.model_kinds)
    yield "nodes", f"{len(mesh.points)} in {mesh.dim}-D, which make {mesh.points.size} unknowns"
    spans = ", ".join(f"{axis} {a:.7g} to {b:.7g}" for axis, a, b in zip("xyz", low, high, strict=False))
    yield "extent", f"{spans} ({unit or 'in the unit of the file'})"
    yield _MEASURES[mesh.dim], f"{measure(mesh):.7g}"
    yield (
        "size",
        f"the cells' longest edges are {shape.longest_edge.min():.3g} to {shape.longest_edge.max():.3g}",
    )
    yield (
        "quality",
        f"aspect ratio {np.median(shape.aspect_ratio):.3g} (median), {shape.aspect_ratio.max():.3g} (worst); "
        f"Jacobian ratio {shape.jacobian_ratio.min():.2f} (worst)",
    )
    yield from (("note", note) for note in mesh.notes)
    yield from (("unused", item.what) for item in mesh.unread)


def listed_groups(mesh: Mesh) -> list[Group]:
    """Return the groups of the mesh by falling dimension: volumes, faces, curves and then nodes."""
    return sorted(mesh.groups.values(), key=lambda group: -group.dim)


def group_rows(mesh: Mesh) -> Iterator[tuple[str, ...]]:
    """Yield for each group its name, number, cells, length or area or volume, and centroid, all as text."""
    for group in listed_groups(mesh):
        number = "" if group.number is None else str(group.number)
        if not len(group):
            yield group.name, number, "nothing on the body", "", ""
            continue
        size, middle = size_and_centre(mesh, group)
        extent = f"{_MEASURES[group.dim]} {size:.6g}" if group.dim else ""
        yield group.name, number, _contents(group), extent, ", ".join(f"{x:.5g}" for x in _tidy(mesh, middle))


def size_and_centre(mesh: Mesh, group: Group) -> tuple[float, np.ndarray]:
    """Return the length, area or volume of a group, and its centroid (dim,), in the unit of the mesh."""
    rules = [quadrature(mesh.points, block) for block in group.blocks]
    size = float(sum(rule.weights.sum() for rule in rules))
    return size, np.sum([np.tensordot(rule.weights, rule.positions) for rule in rules], axis=0) / size


def _tidy(mesh: Mesh, point: np.ndarray) -> np.ndarray:
    """Return the point with the coordinates that are only round-off set to zero."""
    return np.where(np.abs(point) < 1e-9 * mesh.extent, 0.0, point)


def _contents(group: Group) -> str:
    """Return the number and type of a group's cells, such as "242 tri6"."""
    if not group.dim:
        return "1 node" if len(group) == 1 else f"{len(group)} nodes"
    return ", ".join(f"{len(block)} {block.kind}" for block in group.blocks)
