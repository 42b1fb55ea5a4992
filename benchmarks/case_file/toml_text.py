"""TOML as people type it, turned into tables, with a plain message where it is no TOML."""

import re
import tomllib
from typing import Any

from analytic.common.errors import InputError
from meshes.text.names import half_width

_PATH = re.compile(r'"[^"\n]*\.(?:geo|ste?p|brep|msh[24]?|inp|med|vtu|csv)"', re.I)
_QUOTED_OR_COMMENT = re.compile(
    r'("""(?:[^\\]|\\.)*?"""(?!")'  # text of several lines
    r"|'''.*?'''(?!')"  # the same without escapes
    r'|"(?:[^"\\\n]|\\.)*+"'  # text
    r"|'[^'\n]*+'"  # the same without escapes
    r"|#[^\n]*)",
    re.DOTALL,
)
_DEEPEST = 20  # levels of tables and lists; a case file has four
_LARGEST_INTEGER = 10**300  # a floating-point number holds little more
_LONGEST_QUOTE = 200  # characters of a line in a message
_HINTS = {
    r"[“”„‘’«»]": 'Use straight quotes (").',
    r"=\s*-?\d+,\d": "Write the decimal mark as a point.",
    r"\\": "Write a backslash as / or \\\\.",
    r"[=,\[]\s*-?\.\d|\d\.(?!\d)": "A number needs a digit on both sides of its point.",
    r"^\s*\[(material|support|load|contact|quantity)\]": "Write it with double brackets, as in [[load]].",
    r"^[^=]*[^\x00-\x7f][^=]*=": "A key with an accent or a Greek letter needs quotes.",
    r"[=,\[]\s*-?[\d.]*\s*[A-Za-z*/(]": "Put text, formulas and values with a unit in quotes.",
}
_TOO_DEEP = "its brackets or dotted keys are nested too deeply. A case file needs four levels at most."
_TOO_LARGE = "it has a whole number that is too large. Check its digits."


def read_toml(text: str) -> dict[str, Any]:
    """The tables in a file's text."""
    text = _as_meant(text)
    try:
        tables = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explained(error, text)) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:  # Python refuses to convert thousands of digits
        raise InputError(_TOO_LARGE) from None
    _check_sizes(tables, depth=1)
    return tables


def _as_meant(text: str) -> str:
    """With the characters that TOML wants for those that Windows, word processors and CJK keyboards give."""
    # In a Windows path, TOML would read the \b of "parts\beam.geo" as a backspace.
    text = _PATH.sub(lambda path: re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", path[0]), text)
    text = text.replace("−", "-")
    pieces = _QUOTED_OR_COMMENT.split(text)
    outside_quotes = pieces[::2]  # a title keeps its wide brackets
    # tomllib takes time and memory in the square of a key's dots.
    if any(key.count(".") > _DEEPEST for key in re.split(r"[=,\n]", "".join(outside_quotes))):
        raise InputError(_TOO_DEEP)
    pieces[::2] = map(half_width, outside_quotes)
    return "".join(pieces)


def _explained(error: tomllib.TOMLDecodeError, text: str) -> str:
    place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
    line = text.split("\n")[int(place[1]) - 1].strip()[:_LONGEST_QUOTE] if place else ""
    hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
    quoted = f": {line}" if line else ""
    return f"it is not valid TOML: {error}{quoted}\n{hint}".strip()


def _check_sizes(value: Any, depth: int) -> None:
    if depth > _DEEPEST:
        raise InputError(_TOO_DEEP)
    if isinstance(value, int) and abs(value) > _LARGEST_INTEGER:
        raise InputError(_TOO_LARGE)
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_sizes(item, depth + 1)
