"""What must be known of a .geo script before it runs, in order to give it a case's parameters."""

import re
from dataclasses import dataclass
from pathlib import Path

from analytic.common.errors import InputError
from meshes.geometry.script_sources import find_sources
from meshes.geometry.script_text import STRING, ScriptText
from meshes.geometry.units import script_unit

_SCALING_FACTOR = r"\bMesh\.ScalingFactor\s*=(?:\s*(?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*;)?"
_TARGET_UNIT = rf"\bGeometry\.OCCTargetUnit\s*=(?:\s*{STRING}\s*;)?"
# The places where only a count can stand: the range of a loop, and the numbers of structured cells.
_COUNT = re.compile(
    r"\bFor\s+\w+\s+In\s*\{([^:{}]*:[^:{}]*)\}"
    r"|\bTransfinite\s+(?:Curve|Line)\b[^=;]*=([^;]*)"
    r"|\bLayers\s*\{([^{};]*)\}"
)
_NAME = re.compile(r"[A-Za-z_]\w*")


@dataclass(frozen=True)
class ScriptFacts:
    """The code of a script and of the scripts that it includes."""

    scripts: tuple[ScriptText, ...] = ()

    @classmethod
    def of(cls, path: Path) -> "ScriptFacts":
        """Read the script at `path`. Any other kind of file gives no scripts."""
        return cls(tuple(find_sources(path).scripts.values())) if path.suffix.lower() == ".geo" else cls()

    @property
    def words(self) -> set[str]:
        """Every keyword and name, outside strings and comments."""
        return {word for script in self.scripts for word in script.words}

    @property
    def counts(self) -> set[str]:
        """The names that stand alone in the range of a loop, or in a number of structured cells.

        A name that is divided by another, as in `L / h`, may be a length, and is not returned.
        """
        found = (match for script in self.scripts for match in _COUNT.finditer(script.code))
        parts = (part for match in found for part in re.split(r":|\bUsing\b", "".join(match.groups(""))))
        names = (_NAME.findall(part.replace("Progression", "")) for part in parts if "/" not in part)
        return {alone[0] for alone in names if len(alone) == 1}

    def unit(self, given: float) -> float:
        """Return the unit of the script's coordinates in mm. `given` is the user's unit, or else 1."""
        factor = self._setting(_SCALING_FACTOR, "Mesh.ScalingFactor")
        target = self._setting(_TARGET_UNIT, "Geometry.OCCTargetUnit")
        return script_unit(given, float(factor or 1), target)

    def _setting(self, pattern: str, option: str) -> str:
        """Return the constant that the script assigns to an option, or "" if it does not set the option."""
        values, is_computed = set(), False
        for script in self.scripts:
            for match in re.finditer(pattern, script.code):
                before = _NAME.findall(script.code[: match.start()])
                if match.lastgroup is None or before.count("If") > before.count("EndIf"):
                    is_computed = True
                else:
                    values.add(script.string(match) if match.lastgroup == "string" else match["number"])
        if is_computed or len(values) > 1:
            raise InputError(
                f"the script computes {option}, so the case's parameters cannot be converted to the script's "
                f"unit. Set {option} once, to a constant and outside any 'If'."
            )
        return values.pop() if values else ""
