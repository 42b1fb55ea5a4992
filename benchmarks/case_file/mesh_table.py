"""The `[mesh]` table of a case file: the files that it names, and the parameters for a .geo script."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from analytic.common.errors import InputError
from benchmarks.case_file.schema import MeshTable
from benchmarks.case_file.scope import Scope
from benchmarks.case_file.tables import positive
from benchmarks.units import conversion
from meshes import Geometry, MeshFile
from meshes.geometry.includes import with_includes
from meshes.geometry.script_facts import ScriptFacts
from meshes.sequence.sources import as_source
from meshes.text.files import locate
from meshes.text.names import naming

_LENGTH_POWERS = {"mm": 1, "mm^2": 2, "mm^3": 3}  # these are converted to the geometry's unit of length


def in_script_unit(scope: Scope, unit: float) -> dict[str, float]:
    """Return the parameters of `scope`, with their lengths converted for a script whose unit is `unit` mm."""
    return {
        name: value / unit ** _LENGTH_POWERS.get(scope.units[name], 0) for name, value in scope.values.items()
    }


@dataclass(frozen=True)
class MeshFiles:
    """The geometry file or the mesh files that a `[mesh]` table names.

    Attributes:
        table: The `[mesh]` table.
        paths: One geometry file, or mesh files from coarse to fine.
        scale: The files' unit of length in mm, such as 1000 for metres.
        folder: The folder of the case file.
    """

    table: MeshTable
    paths: list[Path]
    scale: float
    folder: Path

    @classmethod
    def of(cls, table: MeshTable, folder: Path) -> "MeshFiles":
        """Find the files of `table`, and check its keys. Relative paths start from `folder`."""
        with naming("[mesh], unit"):
            scale = conversion(table.unit, "mm")
        if bool(table.file) == bool(table.files):
            raise InputError('[mesh]: give either file = "part.geo" or files = [coarse, middle, fine].')
        with naming(f"[mesh], {'file' if table.file else 'files'}"):
            found = cls(
                table, [_existing(folder, name) for name in table.files or [table.file]], scale, folder
            )
            is_geometry = found.is_geometry
        if not is_geometry and table.size is not None:
            raise InputError(
                "[mesh], size: a mesh file cannot be meshed again. Remove 'size', or give a geometry."
            )
        if is_geometry and table.name:
            raise InputError(
                "[mesh], name: this key chooses among the meshes in a mesh file, but the file is a geometry. "
                "Remove 'name'."
            )
        return found

    @cached_property
    def is_geometry(self) -> bool:
        """Whether the file is a geometry that is still to be meshed, and not a finished mesh."""
        return isinstance(as_source(self.paths), Geometry)

    @cached_property
    def all_paths(self) -> list[Path]:
        """The named files, and every file that they include."""
        return list(dict.fromkeys(found for path in self.paths for found in with_includes(path)))

    def source(self, scope: Scope, with_unit: Collection[str] = ()) -> Geometry | list[MeshFile]:
        """Return the source of a problem's meshes. A geometry gets the parameters in its unit of length.

        Args:
            scope: The values of the parameters.
            with_unit: The parameters whose tables have a `unit`, which may be that of a pure number.
        """
        if not self.is_geometry:
            scale = self.scale if "unit" in self.table.model_fields_set else None
            return [MeshFile(path, scale, self.table.name or None) for path in self.paths]
        with naming("[mesh], size"):
            size = positive(self.table.size, "mm", scope)
        unit = 1.0
        if used := [name for name in scope.values if name in self._script_words]:
            with naming(self.paths[0]):
                unit = self._script.unit(self.scale)
        if unit != 1:
            self._refuse_bare(set(used) - {*with_unit, *scope.written, *self._script.counts}, scope, unit)
        return Geometry(self.paths[0], size, self.scale, in_script_unit(scope, unit))

    def _refuse_bare(self, names: Collection[str], scope: Scope, unit: float) -> None:
        """Refuse parameters without a unit, for a script whose unit is `unit` mm."""
        for name in sorted(names):
            if not scope.units[name]:
                raise InputError(
                    f"[parameters], {name}: a bare length is in mm, but the unit of {self.paths[0].name} is "
                    f"{unit:g} mm. Say what {name} is. For a length, write "
                    f'{name} = {{ value = ..., unit = "mm" }} or another unit. For an angle, write '
                    'unit = "deg", and for a count or a ratio, unit = "mm/mm".'
                )

    def check_unit(self, name: str, unit: str) -> None:
        """Refuse a `unit` that is not a size or an angle for a parameter that the .geo script uses."""
        if name in self._script_words and unit not in (*_LENGTH_POWERS, "deg"):
            raise InputError(
                f"{name} is a dimension of the geometry {self.paths[0].name}, so it cannot be in {unit}. "
                "Give a length or an angle."
            )

    @cached_property
    def _script(self) -> ScriptFacts:
        with naming(self.paths[0]):
            return ScriptFacts.of(self.paths[0])

    @cached_property
    def _script_words(self) -> set[str]:
        return self._script.words


def _existing(folder: Path, name: str) -> Path:
    path = locate(folder, name)
    if not path.is_file():
        raise InputError(f"'{name}' does not exist. Paths start from the case file's folder, {folder}.")
    return path
