"""The solution of a problem with contact or in large displacement."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analytic.common.arrays import Array
from fem.contact.edges import UNDER_EDGE, Edges, find_edges, nodes_under
from fem.contact.state import ContactState
from fem.post.solution import Solution


@dataclass(frozen=True, eq=False)
class ContactSolution(Solution):
    """A solution whose `loads` include the contact forces.

    Attributes:
        contacts: The state of each contact, in the order in which the problem lists the contacts.
        supported: A mask of the nodes that a support holds in some direction.
    """

    contacts: tuple[ContactState, ...] = field(kw_only=True)
    supported: Array = field(kw_only=True)

    @cached_property
    def contact_pressure(self) -> Array:
        """The contact pressure at each node, in MPa. It is NaN at nodes that lie on no face of a contact."""
        return np.fmax.reduce([state.pressure for state in self.contacts])

    @cached_property
    def gap(self) -> Array:
        """The smallest gap at each node, in mm. It is NaN at nodes that lie on no face of a contact."""
        return np.fmin.reduce([state.gap for state in self.contacts])

    @cached_property
    def edges(self) -> list[Edges]:
        """For each contact, the corners at which it presses with an edge."""
        return [find_edges(state, self.supported) for state in self.contacts]

    @property
    def singular_places(self) -> dict[str, Array]:
        return {UNDER_EDGE: self.under_edges}

    @cached_property
    def under_edges(self) -> Array:
        """A mask of the nodes under a sharp edge of a contact, where pressure and stress are singular."""
        mask = np.zeros(len(self.displacement), bool)
        for state, edges in zip(self.contacts, self.edges, strict=True):
            mask |= nodes_under(state, edges.sharp)
        return mask
