"""Solves a model that has contact, large displacement, or both."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.candidates import MOST_FORCES, ContactCandidates, initial_candidates, refuse_too_many
from fem.contact.interface import Interface
from fem.contact.sliding import Sliding
from fem.contact.solution import ContactSolution
from fem.errors import SolveError
from fem.loads.follower import FollowerLoad
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.solution import Solution
from fem.solvers.nonlinear.equations import Equations, Loading, State
from fem.solvers.nonlinear.equilibrium import equilibrium_of
from fem.solvers.nonlinear.floating import FloatingBodies
from fem.solvers.nonlinear.load_path import LoadPath, StoppedError
from fem.solvers.nonlinear.rigid_travel import NotHeldError
from fem.solvers.rigid_motion import degrees_of_freedom, nearly_free_motions, supported_dofs

# The number of load steps with friction. More steps change the stresses of a spreading contact
# by under 0.2 %.
INCREMENTS = 10
_MAX_SOLVES = 6  # the most solves, each with more contact candidates than the last
# A corner is a candidate if its gap on a coarser mesh's solution is below this fraction of the largest
# displacement. The error of such a gap is seldom larger.
_NEARLY_TOUCHING = 0.01
# A body slides away if this fraction of all forces drives a neutral motion. The mesh's facets cause less.
_SLIDES_OFF = 2e-3


class ContactModel:
    """A meshed model with its constraints and contacts, ready to be solved under any loads.

    Args:
        body: The mesh and its materials.
        constraints: The constraints of the supports.
        interfaces: The contacts. There may be none if the displacement is large.
        large: Whether to solve in large displacement.
    """

    def __init__(
        self, body: Body, constraints: Sequence[Constraint], interfaces: Sequence[Interface], large: bool
    ) -> None:
        self.body, self._constraints, self._large = body, tuple(constraints), large
        self._dofs = (
            degrees_of_freedom(body, constraints) if interfaces else supported_dofs(body, constraints)
        )
        self._interfaces = list(interfaces)
        self._initial_candidates = initial_candidates(self._interfaces, large)
        refuse_too_many(self._interfaces, self._initial_candidates)

    def solve(
        self,
        forces: Array | None = None,
        following: Sequence[FollowerLoad] = (),
        increments: int = INCREMENTS,
        start: Array | None = None,
    ) -> ContactSolution:
        """Apply the loads, the supports' displacements and the overlaps together.

        Args:
            forces: The nodal forces on the undeformed body, (nodes, dim) in N.
            following: How those forces change in large displacement.
            increments: The number of load steps, if there is friction.
            start: The displacement (nodes, dim) that a coarser mesh found under the same loads. Newton's
                method then goes straight to the full load, which usually takes one factorisation. It is of
                use only where `takes_a_start` is true.

        Raises:
            InputError: If neither a support nor a contact holds a loaded body, or too many points touch.
            SolveError: If the body buckles or the iteration fails. The message gives the load that was
                reached.
        """
        applied = np.zeros(self.body.unknowns) if forces is None else np.ravel(forces)
        loading = Loading(applied, None, following=following if self._large else ())
        equations = Equations(self.body, self._dofs, self._large, self._floating_bodies(applied))
        if start is not None and self.takes_a_start and (refined := self._refine(equations, loading, start)):
            return refined
        return self._follow(equations, loading, increments)

    @property
    def takes_a_start(self) -> bool:
        """Whether a coarser mesh's solution can shorten the solve.

        In small displacement one factorisation is enough anyway. With friction the result depends on the
        path.
        """
        return self._large and not any(interface.friction for interface in self._interfaces)

    def _follow(self, equations: Equations, loading: Loading, increments: int) -> ContactSolution:
        """Return the solution under the full `loading`, which is raised from zero.

        With friction, at least `increments` load steps are used. If a point that is not a contact candidate
        penetrates, the solve starts again with more candidates.
        """
        if not self._interfaces:
            end = LoadPath(equations).follow(lambda factor, _: replace(loading, load_factor=factor), 0)
            return self._solution(equations, *end, None)

        corners, tried_far = self._initial_candidates, False
        for _ in range(_MAX_SOLVES):
            candidates = ContactCandidates(self._interfaces, corners, self._large)

            def loading_at(
                factor: float, start: State, candidates: ContactCandidates = candidates
            ) -> Loading:
                return replace(
                    loading, contact=candidates.gaps_at(factor, start.displacement), load_factor=factor
                )

            try:
                steps = increments if len(candidates.friction.points) else 1
                last, state = LoadPath(equations).follow(loading_at, candidates.rows, steps)
            except StoppedError as error:
                if not isinstance(error.cause, NotHeldError):
                    raise
                extended = None if tried_far else candidates.with_far_corners()
                if extended is None:
                    raise self._not_held(equations, error.cause, error.load_factor) from None
                corners, tried_far = extended, True
                continue
            extended = candidates.extended(equations.nodal(state.displacement), state.contact_forces)
            if extended is None:
                return self._solution(equations, last, state, candidates)
            corners = extended
        raise SolveError(
            f"the contact still spreads to new points after {_MAX_SOLVES} solves, so there is no value. "
            "Try a coarser mesh on the faces of the contact, so that each solve covers more of them. Keep "
            "every face that may touch in the contact."
        )

    def _refine(self, equations: Equations, loading: Loading, start: Array) -> ContactSolution | None:
        """Return the solution near the displacement `start`, or None if no stable solution is found there.

        The contact candidates are the corners that touch, or nearly touch, at that displacement.
        """
        candidates = None
        if self._interfaces:
            points, near = self.body.mesh.points + start, _NEARLY_TOUCHING * np.abs(start).max()
            gaps = (each.pair(points).mean_gaps() - each.interference for each in self._interfaces)
            corners = [np.flatnonzero(each < near) for each in gaps]
            if sum(map(len, corners)) > MOST_FORCES:
                return None
            candidates = ContactCandidates(self._interfaces, corners, self._large)
            loading = replace(loading, contact=candidates.gaps_at(1.0, start.ravel()))
        coarse = State(start.ravel(), np.empty(0), np.zeros(candidates.rows if candidates else 0))
        state = LoadPath(equations, reuse_tangent=True).refine(loading, coarse)
        if state is None or (
            candidates and candidates.extended(equations.nodal(state.displacement), state.contact_forces)
        ):
            return None
        return self._solution(equations, loading, state, candidates)

    def _floating_bodies(self, applied: Array) -> FloatingBodies | None:
        """Return the rigid-body motions that the supports leave free, or None if there are none."""
        if not self._interfaces:
            return None
        motions = nearly_free_motions(self.body, self._constraints)
        if not len(motions):
            return None
        sliding = Sliding(self._interfaces, motions)
        return FloatingBodies(self.body, self._dofs, motions, sliding.neutral(applied), sliding.tangential())

    def _not_held(self, equations: Equations, error: NotHeldError, load_factor: float) -> InputError:
        """Return the error for a floating body that the contacts cannot hold beyond `load_factor`."""
        floating = equations.floating
        assert floating is not None
        body, _ = floating.motions.named(floating.basis[:, : floating.resisted] @ error.loads)
        if load_factor:
            return InputError(
                f"{body} slides or tips off at {100 * load_factor:.3g} % of the load. Add a support."
            )
        slips = ", or makes them slip" if any(interface.friction for interface in self._interfaces) else ""
        return InputError(
            f"{body} is free: no support holds it, and its load draws the contact's faces apart{slips}. "
            "Check the faces and the load's direction, or add a support."
        )

    def _solution(
        self, equations: Equations, loading: Loading, state: State, candidates: ContactCandidates | None
    ) -> ContactSolution:
        solved = equilibrium_of(equations, loading, state)
        if self._large and equations.floating is not None:
            driving = equations.residual(loading, state).neutral_forces
            if np.abs(driving).sum() > _SLIDES_OFF * np.abs(solved.loads).sum():
                raise SolveError(
                    "in the deformed state, the loads make a body slide along its contact, and nothing stops "
                    "it. Add a support or friction."
                )
        states = [] if candidates is None else candidates.states(solved.displacement, state.contact_forces)
        given = {
            attribute.name: getattr(solved, attribute.name)
            for attribute in fields(Solution)
            if attribute.init
        }
        constrained = np.ones(self.body.unknowns, bool)
        constrained[self._dofs.free] = False
        given["constraints"] = self._constraints
        return ContactSolution(
            **given, contacts=tuple(states), supported=np.any(equations.nodal(constrained), axis=1)
        )
