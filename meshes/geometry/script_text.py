"""The code of a .geo script, ready to be searched and edited.

Every edit keeps the line numbers, because gmsh's messages quote them and gmsh's loops jump by whole lines.
"""

import re
from collections.abc import Callable

STRING = r"\0(?P<string>\d+)\0"  # the placeholder for a string, so that no edit mistakes a string for code

# An unclosed comment runs to the end of the file, and is left for gmsh to report.
_COMMENT_OR_STRING = re.compile(r"//[^\n]*|/\*.*?(?:\*/|\Z)|\"[^\"]*\"|'[^'\n]*'", re.S)
# Statements that mesh, write files, draw, or set gmsh's general options.
_IGNORED = re.compile(
    r"""(?<![\w.])(?<!Background\ )
    (?: Mesh\b\s*[\w(-]
      | (?:Save|Print|SetOrder|OptimizeMesh|RefineMesh|PartitionMesh|RenumberMesh\w+|CreateDir|Sleep|Draw)\b
      | General\.\w+\s*=(?!=)
      | Printf\b(?=[^;]*\)\s*>)
    )[^;]*;""",
    re.X,
)


class ScriptText:
    """A script without its comments, and without the statements that gearproof ignores.

    Attributes:
        code: The script's text, with a placeholder that matches `STRING` for each string.
    """

    def __init__(self, text: str) -> None:
        self._strings: list[str] = []  # with their quotes
        self.code = text.replace("\0", "").replace("\u00a0", " ")
        self.edit(_COMMENT_OR_STRING, self._without_comment_or_string, keep_lines=False)
        self.edit(_IGNORED, lambda _: "")

    @property
    def words(self) -> set[str]:
        """Every keyword and name in the code."""
        return set(re.findall(r"[A-Za-z_]\w*", self.code))

    @property
    def strings(self) -> list[str]:
        """The content of every string that the code still has."""
        return [self.string(match) for match in re.finditer(STRING, self.code)]

    def string(self, match: re.Match[str]) -> str:
        """Return the content of the string whose placeholder is in `match`."""
        return self._strings[int(match["string"])][1:-1]

    def new_string(self, content: str) -> str:
        """Store a new string, and return its placeholder."""
        return self._set_aside(f'"{content}"')

    def line_of(self, match: re.Match[str]) -> int:
        """Return the number of the line on which a match starts, counted from 1."""
        return match.string.count("\n", 0, match.start()) + 1

    def edit(
        self, pattern: str | re.Pattern[str], change: Callable[[re.Match[str]], str], keep_lines: bool = True
    ) -> None:
        """Replace each match of `pattern` by `change(match)`. With `keep_lines`, restore lost line breaks."""

        def replacement(match: re.Match[str]) -> str:
            new = change(match)
            lost_lines = match[0].count("\n") - new.count("\n") if keep_lines else 0
            return new + "\n" * lost_lines

        self.code = re.sub(pattern, replacement, self.code)

    def __str__(self) -> str:
        return re.sub(STRING, lambda match: self._strings[int(match["string"])], self.code) + "\n"

    def _without_comment_or_string(self, match: re.Match[str]) -> str:
        text = match[0]
        is_closed_comment = text.startswith("//") or (text.startswith("/*") and text[2:].endswith("*/"))
        if is_closed_comment:
            return " " + "\n" * text.count("\n")
        return self._set_aside(text)

    def _set_aside(self, quoted: str) -> str:
        self._strings.append(quoted)
        return f"\0{len(self._strings) - 1}\0"
