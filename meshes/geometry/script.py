"""An edited copy of a .geo script, which takes a case's parameters and refines its structured cell counts.

The copy neither meshes nor saves. The script and all the files that it may read are placed in a temporary
folder, in the same layout as on the disk. So gmsh finds every file by itself, even by a computed name.
"""

import os
import re
import shutil
from collections import Counter
from collections.abc import Mapping
from functools import partial
from pathlib import Path

from meshes.geometry.script_counts import CountScaler
from meshes.geometry.script_sources import FILE_USE, absolute_folder, find_sources, runs_as_script
from meshes.geometry.script_text import STRING, ScriptText
from meshes.named_files import named_file

DEFAULT_PREFIX = "gearproof_default_"  # starts the variable that gets the script's default for a parameter
BACKGROUND = "gearproof_background"  # the variable that gets the number of the script's size field
STOP_RECORD = "gearproof/stop"  # in gmsh's ONELAB store: why the script stopped, as a key of `refusals`

_EXIT = -1  # the reason to stop for a script that says `Exit`, which is not an error
_PASSES, _DEPTH = "gearproof_passes", "gearproof_depth"  # variables that count loops and nested includes
# A script is taken to be endless after this many loop passes and this many seconds of processor time.
_ENDLESS_PASSES, _ENDLESS_SECONDS = 100_000, 20
_DEEPEST_INCLUDE = 100

_REFUSED = re.compile(
    r"\b(?:SystemCall|NonBlockingSystemCall|System|OnelabRun|Plugin|AdaptMesh|RelocateMesh|TransformMesh)\b"
)
_COMPUTED_MERGE = re.compile(r"\bMerge\s+([A-Za-z][^;]*);")
_BACKGROUND_FIELD = re.compile(r"\bBackground\s+Field\s*=\s*\{?([^;{}\n]*)\}?\s*;")
_MERGE_NODES = re.compile(r"\bCoherence\s+Mesh\s*;")
_CONSTANT = r"(?>[-+*/^()\s]|\d+\.?\d*(?:[eE][-+]?\d+)?|\.\d+|Pi\b)++"
_CONSTANT_ASSIGNMENT = re.compile(rf"(?<![\w.])(\w+)\s*=\s*({_CONSTANT}|DefineNumber\s*\[[^;]*);")
# gmsh runs the rest of the line before the included file. So a match ends at a line break after a statement.
_LINE_THAT_INCLUDES = re.compile(r"\b(?:Include|Merge)\b[^;]*;(?:[^\n]*(?:;|EndIf))?[ \t]*\n")


class WorkingCopy:
    """The edited copy of a script, with copies of all the files that the script may read.

    Attributes:
        original: The user's main script, as an absolute path.
        path: The copy of the main script.
        variables: The variables to set before the script runs: our counters, and `parameters`.
        parameters: The case's parameters that the scripts use.
        data_files: The CAD files, meshes and lists that the scripts may read.
        words: Every keyword and name that the scripts use.
        defaults: For each parameter, how many statements assign a constant to it.
        refusals: The error message for each number that the copy may write to `STOP_RECORD`.
        counts: The object that multiplied the structured cell counts.
        merges_nodes: Whether a script says `Coherence Mesh`.
    """

    def __init__(
        self, script: Path, folder: Path, parameters: Mapping[str, float], refinement: float
    ) -> None:
        """Write the copies into `folder`."""
        self._folder = folder
        self._sources = find_sources(script)
        self.original = self._sources.paths[0]
        self.path = self._copy_of(self.original)
        self.data_files = self._sources.data
        self.words = {word for text in self._sources.scripts.values() for word in text.words}
        self.parameters = {name: float(value) for name, value in parameters.items() if self._uses(name)}
        self.variables = {_PASSES: 0.0, _DEPTH: 0.0, **self.parameters}
        self.defaults: Counter[str] = Counter()
        self.refusals: dict[int, str] = {}
        self.counts = CountScaler(refinement)
        self.merges_nodes = False
        for path in self._sources.paths:
            self._copy_of(path).parent.mkdir(parents=True, exist_ok=True)
        for path, text in self._sources.scripts.items():
            self._edit(path, text)
            self._copy_of(path).write_text(str(text), encoding="utf-8")
        for path in self._sources.data:
            _link(path, self._copy_of(path))

    def in_users_terms(self, message: str) -> str:
        """Return one of gmsh's messages without the path of the temporary folder."""
        for folder in (self.path.parent, self._folder):
            message = message.replace(f"{folder}{os.sep}", "").replace(f"{folder.as_posix()}/", "")
        return message

    def _uses(self, name: str) -> bool:
        """Return whether the scripts use this name. A script may write `L_2` as `L~{2}`."""
        return name in self.words or re.sub(r"(_\d+)+$", "", name) in self.words

    def _copy_of(self, path: Path) -> Path:
        drive = re.sub(r"\W", "", path.drive)
        return self._folder / drive / path.relative_to(path.anchor)

    def _edit(self, path: Path, text: ScriptText) -> None:
        self.merges_nodes |= bool(_MERGE_NODES.search(text.code))
        text.edit(_MERGE_NODES, lambda _: "")
        text.edit(r"\bRecombineMesh\b", lambda _: "Mesh.RecombineAll = 1")
        text.edit(_BACKGROUND_FIELD, lambda match: f"{match[0]} {BACKGROUND} = {match[1].strip()};")
        text.edit(FILE_USE, partial(self._file_name, path, text))
        text.edit(_COMPUTED_MERGE, _included_if_script)
        text.edit(STRING, partial(self._absolute_name, text))
        text.edit(r"\bGeneral\.FileName\b", lambda _: text.new_string(self.original.name))
        text.edit(_CONSTANT_ASSIGNMENT, self._default)
        text.edit(r"\bDelete\s+(?:All|Variables)\s*;", self._with_variables_again)
        self.counts.scale(text)
        text.edit(_REFUSED, partial(self._refused, path, text))
        text.edit(r"\bExit\b[^;]*;", lambda _: _stop(_EXIT))
        text.edit(r"\b(?:EndFor|Call)\b", partial(self._counted_pass, path, text))
        text.edit(_LINE_THAT_INCLUDES, partial(self._guarded_include, path, text))

    def _absolute_name(self, text: ScriptText, match: re.Match[str]) -> str:
        """Redirect an absolute path to the temporary folder, if the path starts in a folder with scripts."""
        name = text.string(match).replace("\\", "/")
        folder = absolute_folder(name)
        if folder is None or not any(path.is_relative_to(folder) for path in self._sources.scripts):
            return match[0]
        anchor = Path(name).anchor
        return text.new_string(f"{self._copy_of(Path(anchor)).as_posix()}/{name[len(anchor) :]}")

    def _file_name(self, path: Path, text: ScriptText, use: re.Match[str]) -> str:
        """Rewrite a quoted file name with the separators and the letter case that the file has on disk."""
        target = named_file(path, text.string(use)) if use["string"] else None
        if target not in self._sources.paths:
            return use[0]
        name = Path(os.path.relpath(self._copy_of(target), self._copy_of(path).parent)).as_posix()
        # gmsh crashes if a merged script stops early, or if a macro from a merged script is called.
        verb = "Include" if runs_as_script(target, use["verb"]) else use["verb"]
        return verb + use["gap"] + text.new_string(name)

    def _default(self, match: re.Match[str]) -> str:
        """Rewrite a default such as `L = 100;` so that it does not overwrite the case's value of `L`."""
        name, value = match.groups()
        if name not in self.parameters:
            return match[0]
        self.defaults[name] += 1
        return f"{DEFAULT_PREFIX}{name} = {value};"

    def _with_variables_again(self, match: re.Match[str]) -> str:
        return match[0] + "".join(f" {name} = {value!r};" for name, value in self.variables.items())

    def _refusal(self, path: Path, text: ScriptText, match: re.Match[str], message: str) -> str:
        """Return script code that stops with this error message if gmsh reaches the code."""
        reason = len(self.refusals) + 1
        self.refusals[reason] = f"{path.name}, line {text.line_of(match)}: {message}"
        return _stop(reason)

    def _refused(self, path: Path, text: ScriptText, match: re.Match[str]) -> str:
        message = (
            f"{match[0]} cannot be used in a geometry that is meshed afresh at each level. Remove the "
            "command, or run gmsh yourself and list the mesh files under 'files' in [mesh]."
        )
        return self._refusal(path, text, match, message)

    def _counted_pass(self, path: Path, text: ScriptText, match: re.Match[str]) -> str:
        message = f"the script is still looping after {_ENDLESS_SECONDS} s. Check the loop's limits and step."
        endless = f"{_PASSES} > {_ENDLESS_PASSES} && Cpu > {_ENDLESS_SECONDS}"
        return f"{_PASSES} += 1; If ({endless}) {self._refusal(path, text, match, message)} EndIf {match[0]}"

    def _guarded_include(self, path: Path, text: ScriptText, match: re.Match[str]) -> str:
        """Limit the depth of an include, and stop after it if the included script stopped.

        `Abort` ends only the file that contains it, so the including script needs its own `Abort`.
        """
        refusal = self._refusal(path, text, match, "the script includes itself. Remove that line.")
        before = f"{_DEPTH} += 1; If ({_DEPTH} > {_DEEPEST_INCLUDE}) {refusal} EndIf "
        after = f'{_DEPTH} -= 1; If (GetNumber("{STOP_RECORD}", 0)) Abort; EndIf '
        return before + match[0] + after


def _included_if_script(match: re.Match[str]) -> str:
    name = " ".join(match[1].split())
    return f'If (!StrFind({name}, ".geo")) Merge {name}; Else Include {name}; EndIf'


def _stop(reason: int) -> str:
    return f'SetNumber("{STOP_RECORD}", {reason}); Abort;'


def _link(original: Path, copy: Path) -> None:
    try:
        copy.symlink_to(original)
    except OSError:  # Windows allows links only to some users
        shutil.copyfile(original, copy)
