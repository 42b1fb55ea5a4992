"""Refine the structured cell counts of a .geo script.

gmsh cannot be asked for a model's transfinite counts or extruded layers, so we edit them in the script.
"""

import re
from dataclasses import dataclass

from meshes.geometry.script_text import ScriptText

# gmsh's ONELAB store gets an entry whose name starts like this for each count that the script evaluates.
COUNT_RECORD = "gearproof/cells/"

_TRANSFINITE = re.compile(r"(\bTransfinite\s+(?:Curve|Line)\b[^=;]*=)([^;]*?)(?:\bUsing\s+(\w+)([^;]*))?;")
_LAYERS = re.compile(r"\bLayers\s*\{([^;]*)\}(?=\s*;)")
_LIST = re.compile(r"(?<!#)\b\w+\s*[\[(]\s*[\]){]")  # `n[]`, `n()` or `n[{...}]`, but not the length `#n[]`
_ROUND_OFF = 1e-9  # added to a refined count before it is rounded down


@dataclass
class CountScaler:
    """Edits scripts so that their structured cell counts are multiplied by a factor.

    Attributes:
        refinement: The factor.
        met_list: Whether a script gave its numbers of layers as a list variable, which cannot be recorded.
    """

    refinement: float
    met_list: bool = False

    def scale(self, script: ScriptText) -> None:
        """Edit every `Transfinite Curve` and `Layers` statement of the script."""
        script.edit(_TRANSFINITE, self._transfinite)
        script.edit(_LAYERS, self._layers)

    def _cells(self, count: str) -> str:
        """Return a script expression that records the cell count `count` and gives the refined count."""
        recorded = f'DefineNumber[Floor({count}), Name Sprintf("{COUNT_RECORD}%g", Floor({count}))]'
        return f"Max(1, Floor({recorded} * {float(self.refinement)!r} + {_ROUND_OFF}))"

    def _transfinite(self, match: re.Match[str]) -> str:
        """Rewrite `Transfinite Curve{...} = points Using law value;` with the refined number of points."""
        head, points, law, value = (_on_one_line(part or "") for part in match.groups())
        before = f"(Max(2, Floor({points})) - 1)"
        after = self._cells(before)
        if not law:
            return f"{head} 1 + {after};"
        # Keep the same map from node numbers to positions, so that every level is graded alike.
        if law in ("Progression", "Power"):
            value = f"Abs({value})^({before} / {after})"
        elif law.endswith("HWall"):
            value = f"({value}) * {before} / {after}"
        return f"{head} 1 + {after} Using {law} {value};"

    def _layers(self, match: re.Match[str]) -> str:
        """Rewrite `Layers{count}` or `Layers{{counts}, {heights}}` with the refined numbers of layers."""
        counts, *heights = _arguments(_on_one_line(match[1]))
        items = _arguments(counts[1:-1]) if counts.startswith("{") else [counts]
        scaled = []
        for item in items:
            if _LIST.search(item):
                self.met_list = True
                scaled.append(f"{max(1, round(self.refinement))} * {item}")
            else:
                scaled.append(self._cells(item))
        if not heights:
            return _braced("Layers", scaled[:1])
        return _braced("Layers", [_braced("", scaled), *heights])


def _on_one_line(code: str) -> str:
    return " ".join(code.split())


def _braced(keyword: str, items: list[str]) -> str:
    return keyword + "{" + ", ".join(items) + "}"


def _arguments(code: str) -> list[str]:
    """Split the code at the commas that are outside all brackets."""
    parts, depth, start = [], 0, 0
    for index, letter in enumerate(code):
        if letter in "([{":
            depth += 1
        elif letter in ")]}":
            depth -= 1
        elif letter == "," and depth == 0:
            parts.append(code[start:index])
            start = index + 1
    return [part.strip() for part in (*parts, code[start:])]
