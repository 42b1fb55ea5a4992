"""A body under its loads, with contact, in large displacement, or both."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.candidates import MOST_FORCES, Watch, first_watched, refuse_too_many
from fem.contact.interface import Interface
from fem.contact.sliding import Sliding
from fem.contact.solution import ContactSolution
from fem.errors import SolveError
from fem.loads.following import Following
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.solution import Solution
from fem.solvers.nonlinear.equations import Equations, Loading, State
from fem.solvers.nonlinear.equilibrium import equilibrium_of
from fem.solvers.nonlinear.floating import Loose
from fem.solvers.nonlinear.load_path import LoadPath, StoppedError
from fem.solvers.nonlinear.rigid_travel import NotHeldError
from fem.solvers.rigid_motion import freedoms_of, nearly_free_motions, supported

INCREMENTS = 10  # of the load, with friction; more change a spreading contact's stresses by under 0.2 %
_WIDENINGS = 6  # of the set of watched points
_NEARLY_TOUCHING = 0.01  # of the largest displacement; a coarser mesh's gaps are seldom further off
_SLIDES_OFF = 2e-3  # of all forces: more than the mesh's facets put on an idle motion


class ContactModel:
    """A body with its constraints and `interfaces`, which may be none if the displacement is `large`."""

    def __init__(
        self, body: Body, constraints: Sequence[Constraint], interfaces: Sequence[Interface], large: bool
    ) -> None:
        self.body, self._constraints, self._large = body, tuple(constraints), large
        self._freedoms = freedoms_of(body, constraints) if interfaces else supported(body, constraints)
        self._interfaces = list(interfaces)
        self._first_watched = first_watched(self._interfaces, large)
        refuse_too_many(self._interfaces, self._first_watched)

    def solve(
        self,
        forces: Array | None = None,
        following: Sequence[Following] = (),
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
            InputError: If nothing holds a loaded body, or too many points touch.
            SolveError: If the body buckles or the iteration fails. The message gives the load that was
                reached.
        """
        applied = np.zeros(self.body.unknowns) if forces is None else np.ravel(forces)
        loading = Loading(applied, None, following=following if self._large else ())
        equations = Equations(self.body, self._freedoms, self._large, self._loose(applied))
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
        """Raise the load from zero. Start again with more contact candidates if other points penetrate."""
        if not self._interfaces:
            end = LoadPath(equations).follow(lambda factor, _: replace(loading, share=factor), 0)
            return self._solution(equations, *end, None)

        watched, tried_far = self._first_watched, False
        for _ in range(_WIDENINGS):
            watch = Watch(self._interfaces, watched, self._large)

            def loading_at(factor: float, start: State, watch: Watch = watch) -> Loading:
                return replace(loading, contact=watch.gaps_at(factor, start.displacement), share=factor)

            try:
                steps = increments if len(watch.friction.points) else 1
                last, state = LoadPath(equations).follow(loading_at, watch.rows, steps)
            except StoppedError as error:
                if not isinstance(error.cause, NotHeldError):
                    raise
                wider = None if tried_far else watch.with_far_corners()
                if wider is None:
                    raise self._not_held(equations, error.cause, error.load_factor) from None
                watched, tried_far = wider, True
                continue
            wider = watch.widened(equations.nodal(state.displacement), state.contact_forces)
            if wider is None:
                return self._solution(equations, last, state, watch)
            watched = wider
        raise SolveError("the contact keeps spreading to further points. Name smaller faces for it.")

    def _refine(self, equations: Equations, loading: Loading, start: Array) -> ContactSolution | None:
        """The solution near the displacement `start`, or None if there is no stable one.

        The contact candidates are the points that touch at the start, or nearly so.
        """
        watch = None
        if self._interfaces:
            points, near = self.body.mesh.points + start, _NEARLY_TOUCHING * np.abs(start).max()
            gaps = (each.pair(points).mean_gaps() - each.interference for each in self._interfaces)
            watched = [np.flatnonzero(each < near) for each in gaps]
            if sum(map(len, watched)) > MOST_FORCES:
                return None
            watch = Watch(self._interfaces, watched, self._large)
            loading = replace(loading, contact=watch.gaps_at(1.0, start.ravel()))
        coarse = State(start.ravel(), np.empty(0), np.zeros(watch.rows if watch else 0))
        state = LoadPath(equations, reuse_tangent=True).refine(loading, coarse)
        if state is None or (
            watch and watch.widened(equations.nodal(state.displacement), state.contact_forces)
        ):
            return None
        return self._solution(equations, loading, state, watch)

    def _loose(self, applied: Array) -> Loose | None:
        if not self._interfaces:
            return None
        motions = nearly_free_motions(self.body, self._constraints)
        if not len(motions):
            return None
        sliding = Sliding(self._interfaces, motions)
        return Loose(self.body, self._freedoms, motions, sliding.idle(applied), sliding.smooth())

    def _not_held(self, equations: Equations, error: NotHeldError, share: float) -> InputError:
        loose = equations.loose
        assert loose is not None
        body, _ = loose.motions.named(loose.mixtures[:, : loose.held] @ error.loads)
        if share:
            return InputError(f"{body} slides or tips off at {100 * share:.3g} % of the load. Add a support.")
        slips = ", or makes them slip" if any(interface.friction for interface in self._interfaces) else ""
        return InputError(
            f"{body} is free: no support holds it, and its load draws the contact's faces apart{slips}. "
            "Check the faces and the load's direction, or add a support."
        )

    def _solution(
        self, equations: Equations, loading: Loading, state: State, watch: Watch | None
    ) -> ContactSolution:
        solved = equilibrium_of(equations, loading, state)
        if self._large and equations.loose is not None:
            driving = equations.residual(loading, state).idle_forces
            if np.abs(driving).sum() > _SLIDES_OFF * np.abs(solved.loads).sum():
                raise SolveError(
                    "once it is deformed, a body slides along its contact. Add a support, or friction."
                )
        states = [] if watch is None else watch.states(solved.displacement, state.contact_forces)
        given = {own.name: getattr(solved, own.name) for own in fields(Solution) if own.init}
        held = np.ones(self.body.unknowns, bool)
        held[self._freedoms.kept] = False
        given["constraints"] = self._constraints
        return ContactSolution(
            **given, contacts=tuple(states), supported=np.any(equations.nodal(held), axis=1)
        )
