"""The interface that every source of meshes offers to a convergence study."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from meshes.mesh import Mesh


@dataclass(frozen=True)
class LevelMesh:
    """The mesh of one level of a convergence study.

    Attributes:
        mesh: The mesh.
        refinement: The factor by which all requested cell sizes were divided. It is None if the number of
            cells measures the fineness well, which it does not on a locally refined mesh.
        resolution: The argument that a mesh builder was called with, if the mesh comes from one.
        faceted: If `mesh` follows curved faces that were estimated from the facets of a finished mesh, the
            same cells on those facets. At most one level of a sequence has this mesh.
    """

    mesh: Mesh
    refinement: float | None = None
    resolution: Any = None
    faceted: Mesh | None = None


class MeshSequence(ABC):
    """Ever finer meshes of one part. Each mesh is made when the study asks for it.

    Attributes:
        required_levels: The number of meshes that a study always solves. Further meshes are optional.
        end_reason: Why no mesh follows the required levels and what the user can do, if that is known.
    """

    required_levels: int
    end_reason = ""

    @abstractmethod
    def next_mesh(self) -> LevelMesh:
        """Return the next finer mesh.

        Raises:
            InputError: If the mesh cannot be made, or if one of the meshes that are always solved exceeds
                `max_unknowns`, the limit for every mesh.
            NoFinerMeshError: If there is no optional finer mesh, or if it would have more unknowns than
                the fidelity allows for optional meshes.
        """
