"""A geometry file, meshed afresh in curved quadratic cells at any refinement."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from analytic.common.errors import InputError
from meshes.formats.read import with_notes
from meshes.geometry.faults import culprits, overlap, stalled
from meshes.geometry.files import Model, load
from meshes.geometry.reporting import reporting
from meshes.geometry.size_field import SizeField
from meshes.geometry.sizes import box_sides, is_graded, set_sizes
from meshes.gmsh_model import from_gmsh
from meshes.gmsh_process import GmshStoppedError, gmsh_session, time_limit
from meshes.mesh import Mesh
from meshes.orientation import TangledMeshError
from meshes.progress import PROGRESS
from meshes.text.names import naming

# The quadratic nodes that each linear cell of a large mesh brings, by gmsh's element type.
_NODES_PER_CELL = {2: 2.0, 3: 4.0, 4: 1.4, 5: 8.0}
_NODES_PER_OTHER_CELL = 4.0
_UNKNOWNS_PER_CUBE = {2: 8.0, 3: 18.0}  # of a uniform free mesh, in a square or cube of its cell size
_FEWEST_DOUBLINGS = {2: 7, 3: 5}  # between the first trial mesh and the real one: some 20,000 times the cells
# Small meshes grow by leaps. An estimate from a trial mesh below this share of the limit must pass the limit
# by the wide margin, and one from a larger mesh by the narrow one.
_SMALL_TRIAL, _WIDE_MARGIN, _NARROW_MARGIN = 0.01, 30, 1.2
_PROBED_DOUBLINGS = range(24, 0, -3)  # for sizes down to a billionth of the body
_SIZES_SHOW_FROM = 30  # nodes more than the shape alone asks for
# How many times as finely as usual cells follow the curvature; 0 leaves the choice open.
_CLOSENESS = (0, 2, 4)
_UNTANGLE_BELOW = 0.02  # a cell's least Jacobian over that of its straight-sided twin
_FEW_LAYERS, _MANY_LAYERS = 2, 6  # of cells around a folded one, whose nodes may move; many take seconds


@dataclass(frozen=True)
class Outline:
    """What a geometry tells before it is meshed.

    Attributes:
        dim: 2 or 3.
        counts: Of the cells along its transfinite curves and in its extruded layers.
        words: The names that its script uses.
        takes_spots: Whether it can be refined locally: it is not structured, and its sizes can be added to.
    """

    dim: int
    counts: frozenset[int]
    words: frozenset[str]
    takes_spots: bool = False


@dataclass(frozen=True)
class Geometry:
    """A geometry file, which gmsh meshes afresh at any refinement.

    Attributes:
        path: A .geo, STEP, IGES or BREP file, as a `Path` or a string.
        size: The largest cell at refinement 1, in mm. The file's own finer sizes and its structured counts
            stand. By default the file's own sizes, or about the wall's thickness.
        scale: The length of the file's unit in mm.
        parameters: Variables for a .geo script, which replace its own defaults.
        keep_overlaps: If the bodies of a CAD file overlap, leave them apart, as a contact between them needs.
    """

    path: Path
    size: float | None = None
    scale: float = 1.0
    parameters: Mapping[str, float] = field(default_factory=dict)
    keep_overlaps: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "path", Path(self.path))

    def outline(self) -> Outline:
        """Read the file, without meshing it."""
        with self._loaded(1.0) as (gmsh, model):
            is_structured = bool(model.counts) or "Transfinite" in model.words
            has_unknown_sizes = "Background" in model.words and not model.background
            takes_spots = not is_structured and not has_unknown_sizes
            return Outline(
                gmsh.model.getDimension(), frozenset(model.counts), frozenset(model.words), takes_spots
            )

    def mesh(self, refinement: float = 1.0) -> Mesh:
        """Mesh the geometry.

        Args:
            refinement: Every size is divided by it, and every structured count multiplied.

        Returns:
            Curved quadratic cells in mm, with the file's physical groups, or else one for each entity.

        Raises:
            InputError: If gmsh cannot read or mesh the file.
        """
        return mesh_geometry(self, refinement)[0]

    def excess(self, refinement: float, limit: float) -> float | None:
        """Estimate whether a mesh would be too large, without making it.

        Args:
            refinement: As for `mesh`.
            limit: The most unknowns allowed.

        Returns:
            Roughly the mesh's unknowns if they pass the limit, and otherwise None.
        """
        with self._loaded(1.0) as (gmsh, model):
            dim = gmsh.model.getDimension()
            cap = gmsh.option.getNumber("Mesh.MeshSizeMax")
            cells_along = max(box_sides(gmsh).max() / cap, *model.counts, 1) * refinement
            is_uniform = not model.counts and not is_graded(gmsh, model)
            if is_uniform and gmsh.model.occ.getEntities(dim):
                bulk = sum(gmsh.model.occ.getMass(*body) for body in gmsh.model.getEntities(dim))
                unknowns = _UNKNOWNS_PER_CUBE[dim] * bulk * (refinement / cap) ** dim
                return unknowns if unknowns > limit else None
            has_own_sizes = is_graded(gmsh, model)
        doublings = max(_FEWEST_DOUBLINGS[dim], math.ceil(math.log2(cells_along)))
        if has_own_sizes:
            doublings += self._further_doublings(refinement / 2**doublings)
        return self._excess_from_trials(refinement, limit, dim, doublings)

    def _further_doublings(self, refinement: float) -> int:
        """How much coarser than this the first trial mesh must be, if the file's own sizes are tiny.

        From cells so large that only the shape counts, curves or faces are meshed until the sizes show.
        """
        with self._loaded(refinement) as (gmsh, _):
            probed_dim = 2 if gmsh.model.getDimension() == 2 else 1
            factor = gmsh.option.getNumber("Mesh.MeshSizeFactor")
            fewest_nodes = 0
            for doublings in _PROBED_DOUBLINGS:
                gmsh.model.mesh.clear()
                gmsh.option.setNumber("Mesh.MeshSizeFactor", factor * 2**doublings)
                with suppress(InputError), reporting(gmsh, "mesh the geometry"):  # it may be too coarse
                    gmsh.model.mesh.generate(probed_dim)
                nodes = gmsh.option.getNumber("Mesh.NbNodes")
                fewest_nodes = fewest_nodes or nodes
                if nodes > fewest_nodes + _SIZES_SHOW_FROM:
                    return doublings - _PROBED_DOUBLINGS.step  # those of the last probe before
        return 0

    def _excess_from_trials(self, refinement: float, limit: float, dim: int, doublings: int) -> float | None:
        """Extrapolate from ever finer trial meshes, the first so many `doublings` too coarse."""
        full_growth = 2**dim  # of the unknowns, at each doubling
        previous = 0.0
        for left in range(doublings, 0, -1):
            unknowns = self._trial_unknowns(refinement / 2**left)
            if 0 < unknowns * full_growth**left < limit:
                return None
            growth = min(unknowns / previous, full_growth) if previous else 1
            estimate = unknowns * growth**left
            margin = _NARROW_MARGIN if unknowns > _SMALL_TRIAL * limit else _WIDE_MARGIN
            if estimate > margin * limit:
                return estimate
            previous = unknowns
        return None

    @contextmanager
    def _loaded(
        self, refinement: float, spots: SizeField | None = None, closeness: int = 0
    ) -> Iterator[tuple[Any, Model]]:
        with naming(self.path), gmsh_session() as gmsh:
            model = load(gmsh, self.path, self.parameters, self.scale, refinement, self.keep_overlaps)
            size = self.size / model.scale if self.size else None
            set_sizes(gmsh, model, size, refinement, spots, closeness)
            yield gmsh, model

    def _trial_unknowns(self, refinement: float) -> float:
        """Roughly a mesh's unknowns, from its linear cells. 0 if it is too coarse to be meshed."""
        with self._loaded(refinement) as (gmsh, _):
            try:
                _generate(gmsh)
            except InputError:
                return 0.0
            dim = gmsh.model.getDimension()
            codes, cells_by_code, _ = gmsh.model.mesh.getElements(dim)
            nodes = 0.0
            for code, cells in zip(codes, cells_by_code, strict=True):
                nodes += _NODES_PER_CELL.get(code, _NODES_PER_OTHER_CELL) * len(cells)
            return dim * nodes


def mesh_geometry(
    geometry: Geometry,
    refinement: float,
    spots: SizeField | None = None,
    closeness: int = 0,
    seconds: float | None = None,
) -> tuple[Mesh, int]:
    """Mesh a geometry. Where that fails, try cells that follow the curvature more closely.

    They fold less, and those on the two sides of a thin wall no longer cut through each other.

    Args:
        geometry, refinement: As for `Geometry.mesh`.
        spots: Where the cells are to be smaller.
        closeness: The first of `_CLOSENESS` to try.
        seconds: The processor time that gmsh may take for the first try; later ones get far less.

    Returns:
        The mesh, and the closeness that gave it.
    """
    tries = [own for own in _CLOSENESS if own >= closeness]
    faults: list[InputError] = []
    for own in tries:
        allowed = None if seconds is None else seconds / (len(faults) + 1) ** 2
        try:
            return _mesh(geometry, refinement, spots, own, allowed), own
        except (TangledMeshError, _UnmeshedError) as error:
            faults.append(error)
        except GmshStoppedError as error:
            if faults:
                break
            with geometry._loaded(refinement, spots, own) as (gmsh, model):
                cause = overlap(gmsh, model.scale) or f"It stopped at {stalled(gmsh, model.scale)}."
            raise InputError(f"{error} {cause}") from None
    raise faults[0]


class _UnmeshedError(InputError):
    """gmsh failed with these cell sizes, and may succeed with others."""


def _mesh(
    geometry: Geometry, refinement: float, spots: SizeField | None, closeness: int, seconds: float | None
) -> Mesh:
    with geometry._loaded(refinement, spots, closeness) as (gmsh, model), time_limit(gmsh, seconds):
        where = " finely where it is read" if spots else ""
        PROGRESS.info(f"meshing {geometry.path.name}{where}, refinement {refinement:.3g}")
        try:
            _generate(gmsh)
        except GmshStoppedError:
            raise
        except InputError as error:
            if words := overlap(gmsh, model.scale):
                raise InputError(words) from None
            raise _UnmeshedError(f"{error} It failed at {culprits(gmsh, model.scale)}.") from None
        with reporting(gmsh, "curve the cells"):
            gmsh.model.mesh.setOrder(2)
            if model.merges_nodes:
                gmsh.model.mesh.removeDuplicateNodes()
        try:
            _untangle(gmsh, _FEW_LAYERS)
            mesh = from_gmsh(gmsh)
        except TangledMeshError:
            _untangle(gmsh, _MANY_LAYERS)
            mesh = from_gmsh(gmsh)
    # That gmsh left unused nodes and clockwise cells is of no interest to the user.
    mesh = replace(
        mesh, points=model.scale * mesh.points, notes=(), has_true_shape=True, is_refined_locally=bool(spots)
    )
    return with_notes(mesh, model.notes)


def _generate(gmsh: Any) -> None:
    """Fill every body with linear cells."""
    dim = gmsh.model.getDimension()
    with reporting(gmsh, "mesh the geometry"):
        gmsh.model.mesh.generate(dim)
    for _, body in gmsh.model.getEntities(dim):
        if not len(gmsh.model.mesh.getElementTypes(dim, body)):
            raise InputError(f"gmsh made no cells in body {body}. Check that its boundary is closed.")


def _untangle(gmsh: Any, layers: int) -> None:
    """Where curving the boundary folded a cell or nearly so, let gmsh move the nodes around it."""
    try:
        _, cells_by_code, _ = gmsh.model.mesh.getElements(gmsh.model.getDimension())
        scaled_jacobians = gmsh.model.mesh.getElementQualities(np.concatenate(cells_by_code), "minSJ")
        if folded := np.count_nonzero(scaled_jacobians < _UNTANGLE_BELOW):
            PROGRESS.info(f"untangling {folded} curved cell(s)")
            gmsh.option.setNumber("Mesh.HighOrderThresholdMin", _UNTANGLE_BELOW)  # better ones stay
            gmsh.option.setNumber("Mesh.HighOrderNumLayers", layers)
            with reporting(gmsh, "untangle the cells"):
                gmsh.model.mesh.optimize("HighOrder")
    except GmshStoppedError as error:
        raise TangledMeshError(str(error)) from None
    except InputError:  # it fell short of its own goal; `from_gmsh` checks whether that is good enough
        return
