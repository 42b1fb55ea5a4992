"""A study on a geometry, which is meshed afresh at each level."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from analytic.common.errors import InputError
from meshes.geometry.meshing import Geometry
from meshes.geometry.size_field import SizeField
from meshes.mesh import Mesh
from meshes.sequence.mesher import Mesher
from meshes.sequence.request import NoFinerMeshError, Request, Series, Stage
from meshes.sequence.sizes import LEAST_MESHES, LEAST_RATIO, size_ratio

# Refinement factors. A study takes the first three whose meshes differ enough, and may go on from there.
_FREE = (1 / 1.5, *(1.5**power for power in range(13)))
_HALVES = (0.5, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # structured counts must stay whole numbers
_WHOLES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # and a count of 1 or 3 cannot be halved
# Coarse meshes scatter, so a model that stays cheap is refined further, in steps of two.
_DOUBLES = (1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96, 128)
_NEARLY_DOUBLES = (1, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64)  # where the factor 8 is no longer cheap
_CHEAP_UNKNOWNS = {2: 100_000, 3: 80_000}  # by dimension, as are the tables below
_TINY = 8  # a quick study that stays this many times below cheap leaves out its coarsest mesh

_MOST_ROUNDS = 8  # of solving and shrinking the cells
_ROOM = {2: 30_000, 3: 60_000}  # the unknowns that spots may add at refinement 1
_NEGLIGIBLE_UNKNOWNS = {2: 15_000, 3: 8_000}  # a mesh that takes less time than starting the program
# Small features set the count of cells far from the spots, so it grows less than the sizes shrink.
_LEAST_RATIO_WITH_SPOTS = 1.1
_ESTIMATE_SLACK = 1.1  # a mesh that is estimated this little past the budget is made, and counted


def geometry_series(geometry: Geometry, request: Request) -> Series:
    """Meshes that are each finer than the last by their count of cells, not merely by the size asked for."""
    climb = _Climb(geometry, request)
    return Series(climb.usual(), climb.further())


class _Climb:
    """Goes through the refinement factors."""

    def __init__(self, geometry: Geometry, request: Request) -> None:
        self._geometry, self._request = geometry, request
        self._factors: list[float] = []  # those to come
        self._taken: list[tuple[float, int, int]] = []  # each mesh's factor, cells and unknowns

    @cached_property
    def _mesher(self) -> Mesher:
        return Mesher(self._geometry, self._request)

    def usual(self) -> Iterator[Stage]:
        mesher = self._mesher
        self._factors = list(_plan(mesher, self._request))
        while len(self._taken) < LEAST_MESHES:
            if not self._factors:
                raise InputError(
                    f"the mesh of {mesher.name} does not get finer with its cell size. Give a smaller "
                    "'size', or make sure that the file holds a geometry and not a merged mesh."
                )
            factor = self._factors.pop(0)
            mesher.check_estimate(factor)
            mesh = mesher.mesh(factor)
            mesher.check_unknowns(mesh.points.size, "has")
            if not self._is_finer(mesh):
                continue
            to_come = self._factors[: LEAST_MESHES - 1 - len(self._taken)]
            if to_come and not mesher.spots:
                least_growth = (to_come[-1] / factor) ** (mesh.dim - 1)  # that of the boundary
                mesher.check_unknowns(mesh.points.size * least_growth, "would have over")
            yield self._take(factor, mesh)

    def further(self) -> Iterator[Stage]:
        for factor in self._factors:
            estimate = self._estimate(factor)
            if estimate > _ESTIMATE_SLACK * self._request.budget:
                self._request.check_budget(estimate)
            try:
                mesh = self._mesher.mesh(factor)
            except InputError as error:
                raise NoFinerMeshError(f"a finer mesh failed: {error}") from None
            self._request.check_budget(mesh.points.size)
            if self._is_finer(mesh):
                yield self._take(factor, mesh)
        raise NoFinerMeshError("the study has no finer step. Give a smaller 'size'.")

    def _is_finer(self, mesh: Mesh) -> bool:
        least = _LEAST_RATIO_WITH_SPOTS if self._mesher.spots else LEAST_RATIO
        return not self._taken or size_ratio(self._taken[-1][1], mesh.cell_count, mesh.dim) >= least

    def _take(self, factor: float, mesh: Mesh) -> Stage:
        self._taken.append((factor, mesh.cell_count, mesh.points.size))
        return Stage(mesh, factor if self._mesher.spots else None)

    def _estimate(self, factor: float) -> float:
        """The unknowns at a factor, if they grow as they last did."""
        (earlier_factor, _, earlier), (last_factor, _, last) = self._taken[-2:]
        power = math.log(last / earlier) / math.log(last_factor / earlier_factor)
        return float(last * (factor / last_factor) ** power)


def _plan(mesher: Mesher, request: Request) -> Sequence[float]:
    """Find the spots, and give the refinement factors that the study may take, coarsest first."""
    factors = _plain_factors(mesher, request)
    if request.survey is None or not mesher.outline.takes_spots:
        return factors
    dim = mesher.outline.dim
    plain_cost = mesher.mesh(1).points.size * factors[LEAST_MESHES - 1] ** dim
    # With spots a study starts as coarse as it must to cost no more than without them.
    coarsest = _FREE[1:] if request.fidelity == "fine" else _FREE
    _find_spots(mesher, request, request.max_unknowns / coarsest[LEAST_MESHES - 1] ** dim)
    if not mesher.spots:
        return factors
    affordable = min(max(plain_cost, _NEGLIGIBLE_UNKNOWNS[dim]), request.max_unknowns)
    for choice in (factors, _from_fidelity(_FREE, request.fidelity)):
        if mesher.mesh(1).points.size * choice[LEAST_MESHES - 1] ** dim <= affordable:
            return choice
    return coarsest


def _find_spots(mesher: Mesher, request: Request, most_unknowns: float) -> None:
    """Solve and shrink the cells, until no spot asks for less or the room is used up."""
    assert request.survey is not None
    dim = mesher.outline.dim
    full = min(mesher.mesh(1).points.size + _ROOM[dim], most_unknowns)
    for _ in range(_MOST_ROUNDS):
        mesh = mesher.mesh(1)
        if mesh.points.size >= full:
            return
        wanted = request.survey(mesh, mesher.spots, full - mesh.points.size).beyond(mesher.spots)
        if not wanted:
            return
        spots = SizeField.joined(dim, [mesher.spots, wanted])
        try:
            finer = mesher.trial(spots)
        except InputError:  # the last mesh was sound, and the study can do with it
            return
        if finer.points.size > most_unknowns:
            return
        mesher.adopt(spots, finer)


def _plain_factors(mesher: Mesher, request: Request) -> Sequence[float]:
    """Those of a study without spots."""
    dim, counts = mesher.outline.dim, mesher.outline.counts
    usual: Sequence[float] = _FREE
    if counts:
        usual = _WHOLES if counts & {1, 3} else _HALVES
    factors = _from_fidelity(usual, request.fidelity)
    mesher.check_estimate(factors[LEAST_MESHES - 1])
    unknowns = mesher.mesh(1).points.size
    mesher.check_unknowns(unknowns, "has")

    affordable_growth = min(_CHEAP_UNKNOWNS[dim] / request.cost, request.max_unknowns / 2) / unknowns
    if request.fidelity == "quick":
        is_tiny = usual is _FREE and affordable_growth >= _TINY * _FREE[LEAST_MESHES] ** dim
        return factors[1:] if is_tiny else factors
    if affordable_growth >= 8**dim:
        return _from_fidelity(_DOUBLES, request.fidelity)
    if affordable_growth >= 4**dim:
        return _from_fidelity(_NEARLY_DOUBLES, request.fidelity)
    return factors


def _from_fidelity(factors: Sequence[float], fidelity: str) -> Sequence[float]:
    """A quick study may start below the factor 1, a standard one starts at it and a fine one above."""
    if fidelity == "standard":
        return [factor for factor in factors if factor >= 1]
    if fidelity == "fine":
        return [factor for factor in factors if factor > 1]
    return factors
