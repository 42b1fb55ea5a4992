"""The fields that a reading may name."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from analytic.common.arrays import Array
from analytic.common.errors import InputError
from fem.model.axis import in_space
from fem.model.body import KINDS, Body
from fem.post.stress import COMPONENTS, as_tensors, principal, von_mises
from meshes.places.place import AXES
from meshes.text.names import folded, known_word

_POINTWISE = ("at", "mean", "max", "min", "along")
_ALL = tuple(KINDS)
_SOLID = ("solid",)
_TWISTING = ("solid", "plane-stress", "plane-strain")  # the kinds that can move around their axis
_CYLINDRICAL = "rta"  # radial, hoop (theta) and axial


@dataclass(frozen=True, eq=False)
class Samples:
    """The displacements, stresses or strains at some points of a body, from which a field is computed.

    Attributes:
        body: The body that the points belong to.
        vectors: Displacements (..., dim), or stresses or strains (..., 6).
        positions: The undeformed positions of the points, (..., dim), in mm.
        large: Whether the solve was in large displacement, so that the strains are Green-Lagrange strains.
    """

    body: Body
    vectors: Array
    positions: Array
    large: bool = False

    @cached_property
    def frames(self) -> Array:
        """The radial, hoop and axial unit vectors as rows, (..., 3, 3)."""
        return self.body.axis.frames(self.positions, self.body.mesh.extent)


@dataclass(frozen=True)
class Field:
    """A result that a reading can name, such as a stress component, a reaction or a frequency.

    Attributes:
        source: What the field is computed from: "displacement", "stress", "strain", "rotation", "reaction",
            "reaction moment", "energy", "frequency", or a name that starts with "contact".
        unit: The unit of its values.
        ways: The arguments of `Reading` that the field may be read with, such as "at" and "max".
        component: For a field with a value at each point, the function from `Samples` to those values.
        axis: For a component along x, y or z, the index 0, 1 or 2.
        kinds: The kinds of model that have this field.
        is_cylindrical: Whether the field needs a radial direction, which a point on the axis lacks.
    """

    source: str
    unit: str
    ways: tuple[str, ...]
    component: Callable[[Samples], Array] | None = None
    axis: int | None = None
    kinds: tuple[str, ...] = _ALL
    is_cylindrical: bool = False


def _picked(index: int, samples: Samples) -> Array:
    return samples.vectors[..., index]


def _size(samples: Samples) -> Array:
    return np.linalg.norm(samples.vectors, axis=-1)


def _along_frame(direction: int, samples: Samples) -> Array:
    return (in_space(samples.vectors) * samples.frames[..., direction, :]).sum(axis=-1)


def _in_frame(pair: str, samples: Samples) -> Array:
    first, second = (samples.frames[..., _CYLINDRICAL.index(letter), :] for letter in pair)
    return np.einsum("...i,...ij,...j->...", first, as_tensors(samples.vectors), second)


def _principal(rank: int, samples: Samples) -> Array:
    return principal(samples.vectors)[..., rank]


def _tresca(samples: Samples) -> Array:
    return np.ptp(principal(samples.vectors), axis=-1)


def _gauge(component: Callable[[Samples], Array], samples: Samples) -> Array:
    """Return the strain that a strain gauge shows: the change in length divided by the original length."""
    strain = component(samples)
    return np.sqrt(1 + 2 * strain) - 1 if samples.large else strain


def _pointwise() -> dict[str, Field]:
    displacement = partial(Field, "displacement", "mm", _POINTWISE)
    stress = partial(Field, "stress", "MPa", _POINTWISE)
    strain = partial(Field, "strain", "", _POINTWISE)
    fields = {}
    for axis, name in enumerate(AXES):
        fields[f"u{name}"] = displacement(partial(_picked, axis), axis, _SOLID if name == "z" else _ALL)
    fields["u"] = displacement(_size)
    fields["ur"] = displacement(partial(_along_frame, 0), is_cylindrical=True)
    fields["utheta"] = displacement(partial(_along_frame, 1), kinds=_TWISTING, is_cylindrical=True)
    for index, pair in enumerate(COMPONENTS):
        fields[f"s{pair}"] = stress(partial(_picked, index), kinds=_SOLID if pair in ("yz", "zx") else _ALL)
    for pair in ("rr", "tt", "aa", "rt", "ta", "ra"):
        kinds = _TWISTING if pair in ("rt", "ta") else _ALL
        fields[f"s{pair}"] = stress(partial(_in_frame, pair), kinds=kinds, is_cylindrical=pair != "aa")
    for rank in range(3):
        fields[f"s{rank + 1}"] = stress(partial(_principal, rank))
    fields["von_mises"] = stress(lambda samples: von_mises(samples.vectors))
    fields["tresca"] = stress(_tresca)
    for index, name in enumerate(AXES):
        fields[f"e{name}{name}"] = strain(partial(_gauge, partial(_picked, index)))
    for pair in ("rr", "tt"):
        fields[f"e{pair}"] = strain(partial(_gauge, partial(_in_frame, pair)), is_cylindrical=True)
    return fields


FIELDS = {
    **_pointwise(),
    "rotation_x": Field("rotation", "rad", ("mean",), axis=0, kinds=_SOLID),
    "rotation_y": Field("rotation", "rad", ("mean",), axis=1, kinds=_SOLID),
    "rotation_z": Field("rotation", "rad", ("mean",), axis=2),
    "reaction_x": Field("reaction", "N", ("total",), axis=0),
    "reaction_y": Field("reaction", "N", ("total",), axis=1),
    "reaction_z": Field("reaction", "N", ("total",), axis=2, kinds=_SOLID),
    "reaction_moment_x": Field("reaction moment", "N·mm", ("total",), axis=0, kinds=_SOLID),
    "reaction_moment_y": Field("reaction moment", "N·mm", ("total",), axis=1, kinds=_SOLID),
    "reaction_moment_z": Field("reaction moment", "N·mm", ("total",), axis=2, kinds=_TWISTING),
    "contact_pressure": Field("contact pressure", "MPa", _POINTWISE),
    "gap": Field("contact gap", "mm", _POINTWISE),
    "contact_force_x": Field("contact force", "N", ("total",), axis=0),
    "contact_force_y": Field("contact force", "N", ("total",), axis=1),
    "contact_force_z": Field("contact force", "N", ("total",), axis=2, kinds=_SOLID),
    "contact_area": Field("contact area", "mm^2", ("total",)),
    "strain_energy": Field("energy", "N·mm", ("total",)),
    "frequency": Field("frequency", "Hz", ("mode",)),
}
_ALIASES = {"syx": "sxy", "szy": "syz", "sxz": "szx", "str": "srt", "sat": "sta", "sar": "sra"}


def field_name(written: str, kind: str) -> str:
    """Return the key in `FIELDS` for a name as the user wrote it, if a model of this kind has that field."""
    meant = _ALIASES.get(folded(written), written)
    known = [name for name, field in FIELDS.items() if kind in field.kinds]
    if folded(meant) in FIELDS and folded(meant) not in known:
        raise InputError(
            f"unknown field '{written}' in a model that is {kind}. Choose from: {', '.join(known)}."
        )
    return known_word("field", meant, known)
