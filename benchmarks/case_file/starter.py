"""The case file that `gearproof new` writes."""

import json
import os
from itertools import combinations
from pathlib import Path

import numpy as np

from analytic.common.errors import InputError
from benchmarks.case_file.preview import preview, size_and_centre
from meshes import Mesh
from meshes.formats.read import GEOMETRY_SUFFIXES, read_first_mesh
from meshes.mesh import Group

_LISTED_GROUPS = 30
_END_GROUPS = 10  # two groups that do not touch are sought among this many groups at each end of the part
_FLAT = 1e-7  # a cell's side lies in the plane of an end if it is within this fraction of the mesh's extent
_END_SHARE = 0.2  # at an end that is not flat, at least this fraction of the length is held or loaded

_MODELS = {
    "solid": 'kind = "solid"',
    "plane-stress": 'kind = "plane-stress"  # or plane-strain, or axisymmetric (x = r)\nthickness = 1',
    "plane-strain": 'kind = "plane-strain"  # as the mesh file says\nthickness = 1',
    "axisymmetric": 'kind = "axisymmetric"  # as the mesh file says: x is the radius and y the axis',
}

_BEAM = """// L, b and h are the case file's parameters. The defaults let gmsh open this file.
DefineConstant[L = 100, b = 10, h = 10];

SetFactory("OpenCASCADE");
Box(1) = {0, -b/2, -h/2, L, b, h};

Physical Volume("beam") = {1};
Physical Surface("root") = {1};
Physical Surface("tip") = {2};
"""

_CASE = """name = {name}

[parameters]  # --set and --vary can change these, and a .geo file can use them
{dimensions}P = "1 kN"
E = "210 GPa"

[mesh]
file = {file}
{choice}# unit = "m"  # of that file, if it states none and is not in mm; bare numbers here are mm, N and MPa

[model]
{model}

[[material]]  # if there are several materials, add on = "group" to each
youngs_modulus = "E"
poisson = 0.3

{groups}[[support]]
{held}  # a group, or a condition such as where = "x == 0"
fix = {axes}  # or displacement = {{ y = -0.1 }}

[[load]]
{loaded}
force = {force}  # the total force; or traction = [...], pressure = p, gravity = [...]

[[quantity]]
name = "deflection"
field = "u{axis}"  # or sxx, von_mises, reaction_{axis}, strain_energy, ...
mean = {read}  # or at = [...], max = "group", min = "group", total = "group"
{reference}
tolerance = 0.02

[[quantity]]
name = "reaction"
field = "reaction_{axis}"
total = {support}
reference = "P"
"""


def write_starter(name: str, mesh: Path | None) -> list[Path]:
    """Write a case file that runs as it is, and return the paths that were written. Overwrite nothing.

    Args:
        name: The path of the case file, with or without .toml.
        mesh: The user's mesh or geometry. If it is None, a cantilever is written as NAME.geo.
    """
    if not Path(name).name.removesuffix(".toml").strip(". "):
        raise InputError(f"'{name}' cannot name a case. Give a word, such as bracket.")
    path = Path(name if name.lower().endswith(".toml") else f"{name}.toml")
    if mesh is None:
        geometry = path.with_suffix(".geo")
        files = {path: _CASE.format(name=_quoted(path.stem), **_beam(geometry)), geometry: _BEAM}
    else:
        files = {path: _CASE.format(name=_quoted(path.stem), **_users_part(mesh, path.parent))}
    for file in files:
        if file.exists() or file.is_symlink():
            hint = f", or use that geometry with --mesh {file}" if file != path else ""
            raise InputError(f"{file} exists already. Choose another name{hint}.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        for file, text in files.items():
            with file.open("x", encoding="utf-8") as new_file:
                new_file.write(text)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    return list(files)


def _quoted(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _loading(kind: str, axis: int, held: tuple[str, str], loaded: tuple[str, str]) -> dict[str, str]:
    """Return the template's entries for the model, the support and a force along the axis number `axis`.

    `held` and `loaded` are places, each as a key ("on" or "where") and the value of that key.
    """
    dim = 3 if kind == "solid" else 2
    return {
        "model": _MODELS[kind],
        "axes": _quoted(list("xyz"[:dim])),
        "axis": "xyz"[axis],
        "force": _quoted(["-P" if i == axis else 0 for i in range(dim)]),
        "held": f"{held[0]} = {_quoted(held[1])}",
        "support": _quoted(held[1]),
        "loaded": f"{loaded[0]} = {_quoted(loaded[1])}",
        "read": _quoted(loaded[1]),
    }


def _beam(geometry: Path) -> dict[str, str]:
    """Return the template's entries for the cantilever in the file `geometry`."""
    return _loading("solid", 2, ("on", "root"), ("on", "tip")) | {
        "dimensions": "L = 100\nb = 10\nh = 10\n",
        "file": _quoted(geometry.name),
        "choice": "size = 5  # the cell size of the coarsest mesh\n",
        "groups": "",
        "reference": 'reference = "-4*P*L^3/(E*b*h^3)"',
    }


def _users_part(file: Path, folder: Path) -> dict[str, str]:
    """Return the template's entries for a user's part, clamped at one end and pushed at the other end."""
    is_geometry = file.suffix.lower() in GEOMETRY_SUFFIXES
    mesh, mesh_names = (preview(file, None, {})[0], ()) if is_geometry else read_first_mesh(file)
    sides = np.ptp(mesh.points, axis=0)
    kind = "solid" if mesh.dim == 3 else next(iter(mesh.model_kinds), "plane-stress")
    along = 1 if kind == "axisymmetric" else int(sides.argmax())
    try:
        relative = Path(os.path.relpath(file.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        relative = file.resolve()
    names = list(mesh.groups)
    if len(names) > _LISTED_GROUPS:
        names[_LISTED_GROUPS:] = ["..."]
    remarks = "# The support and the load are placeholders. Replace them with the real ones.\n"
    if names:
        remarks += f"# The groups are: {', '.join(names)}\n"
    # A body of revolution takes a net force only along its axis.
    pushed = along if kind == "axisymmetric" else max(axis for axis in range(mesh.dim) if axis != along)
    choice = ""
    if is_geometry:
        choice = f"# size = {sides.max() / 10:.2g}  # the cell size of the coarsest mesh\n"
    elif mesh_names:
        choice = f"name = {_quoted(mesh_names[0])}  # or {', '.join(map(_quoted, mesh_names[1:]))}\n"
    return _loading(kind, pushed, *_ends(mesh, along)) | {
        "dimensions": "",
        "file": _quoted(relative.as_posix()),
        "choice": choice,
        "groups": remarks,
        "reference": '# reference = "your formula"',
    }


def _ends(mesh: Mesh, axis: int) -> tuple[tuple[str, str], tuple[str, str]]:
    """Return two places far apart along `axis`: boundary groups if possible, and otherwise conditions."""
    groups = [group for group in mesh.groups.values() if _can_hold(mesh, group)]
    places = {group: size_and_centre(mesh, group)[1][axis] for group in groups}
    ordered = sorted(groups, key=places.__getitem__)
    outermost = ordered[:_END_GROUPS] + ordered[_END_GROUPS:][-_END_GROUPS:]
    for first, last in sorted(combinations(outermost, 2), key=lambda pair: places[pair[0]] - places[pair[1]]):
        if not np.isin(first.nodes, last.nodes).any():
            return ("on", first.name), ("on", last.name)
    return ("where", _end_condition(mesh, axis, low=True)), ("where", _end_condition(mesh, axis, low=False))


def _end_condition(mesh: Mesh, axis: int, low: bool) -> str:
    """Return a condition for the `low` or high end: its plane if flat, or else a slice with whole sides."""
    along, name = mesh.points[:, axis], "xyz"[axis]
    end = along.min() if low else along.max()
    shallowest = min(np.abs(along[block.nodes] - end).max(axis=1).min() for block in mesh.boundary.blocks)
    if shallowest < _FLAT * mesh.extent:
        return f"{name} == {end:.9g}"
    depth = max(1.5 * shallowest, _END_SHARE * np.ptp(along))
    return f"{name} <= {end + depth:.6g}" if low else f"{name} >= {end - depth:.6g}"


def _can_hold(mesh: Mesh, group: Group) -> bool:
    """Return whether clamping the group stops every rigid motion."""
    if group.dim not in (0, mesh.dim - 1) or group.detached or len(group.nodes) < 3 * mesh.dim - 3:
        return False
    spokes = mesh.points[group.nodes] - mesh.points[group.nodes[0]]
    return bool(np.linalg.matrix_rank(spokes, 1e-6 * mesh.extent) >= mesh.dim - 1)
