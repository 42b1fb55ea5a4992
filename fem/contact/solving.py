"""A body under its loads, with contact, in large displacement, or both."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.contact.candidates import Watch, first_watched, refuse_too_many
from fem.contact.interface import Interface
from fem.contact.sliding import Sliding
from fem.contact.solution import ContactSolution
from fem.errors import SolveError
from fem.loads.following import Following
from fem.model.body import Body
from fem.model.constraints import Constraint
from fem.post.solution import Solution
from fem.solvers.nonlinear.equations import Equations, Loading, State
from fem.solvers.nonlinear.floating import Loose
from fem.solvers.nonlinear.load_path import LoadPath, StoppedError
from fem.solvers.nonlinear.model import equilibrium_of
from fem.solvers.nonlinear.newton import ITERATIONS, Newton
from fem.solvers.nonlinear.rigid_travel import NotHeldError
from fem.solvers.rigid_motion import freedoms_of, nearly_free_motions, supported

INCREMENTS = 10  # of the load, with friction; more change a spreading contact's stresses by under 0.2 %
_WIDENINGS = 6  # of the set of watched points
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
        may_buckle: bool = True,
    ) -> ContactSolution:
        """Apply the loads, the supports' displacements and the overlaps together.

        Args:
            forces: Nodal ones on the undeformed body, (nodes, dim).
            following: How they change in large displacement.
            increments: Of the load, if there is friction.
            may_buckle: False saves the checks of a body that is known to be stable, and a factorisation.

        Raises:
            InputError: If nothing holds a loaded body, or too many points touch.
            SolveError: If the body buckles or the iteration fails, with the share of the load reached.
        """
        applied = np.zeros(self.body.unknowns) if forces is None else np.ravel(forces)
        following = following if self._large else ()
        equations = Equations(self.body, self._freedoms, self._large, self._loose(applied))
        if not self._interfaces:
            path = LoadPath(
                equations, lambda share, _: Loading(applied, None, share, following), 0, may_buckle
            )
            return self._solution(equations, *path.follow(), None)

        watched, tried_far = self._first_watched, False
        for _ in range(_WIDENINGS):
            watch = Watch(self._interfaces, watched, self._large)

            def loading_at(share: float, start: State, watch: Watch = watch) -> Loading:
                return Loading(applied, watch.gaps_at(share, start.displacement), share, following)

            try:
                path = LoadPath(equations, loading_at, watch.rows, may_buckle)
                loading, state = path.follow(increments if len(watch.friction.points) else 1)
            except StoppedError as error:
                if not isinstance(error.cause, NotHeldError):
                    raise
                wider = None if tried_far else watch.with_far_corners()
                if wider is None:
                    raise self._not_held(equations, error.cause, error.share) from None
                watched, tried_far = wider, True
                continue
            wider = watch.widened(equations.nodal(state.displacement), state.contact_forces)
            if wider is None:
                return self._solution(equations, loading, state, watch)
            watched = wider
        raise SolveError("the contact keeps spreading to further points. Name smaller faces for it.")

    def solve_from(self, start: Array, near: float, tolerance: float) -> ContactSolution:
        """A shortcut for a stable, supported body without loads, whose displacement is roughly known.

        Newton's method goes straight from `start` (nodes, dim) to this `tolerance`, with the points that are
        within `near` mm of touching there. With friction, or if that fails, the whole path is followed.
        """
        if not any(interface.friction for interface in self._interfaces):
            points = self.body.mesh.points + start
            watched = [
                np.flatnonzero(i.pair(points).mean_gaps() - i.interference < near) for i in self._interfaces
            ]
            watch, equations = (
                Watch(self._interfaces, watched, self._large),
                Equations(self.body, self._freedoms, self._large),
            )
            loading = Loading(np.zeros(start.size), watch.gaps_at(1.0, start.ravel()))
            state = State(start.ravel(), np.empty(0), np.zeros(watch.rows))
            with suppress(SolveError):
                state = Newton(equations, reuse_tangent=True).converge(
                    loading, state, tolerance=tolerance, iterations=ITERATIONS, warm=True
                )
                if watch.widened(equations.nodal(state.displacement), state.contact_forces) is None:
                    return self._solution(equations, loading, state, watch)
        return self.solve(may_buckle=False)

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
