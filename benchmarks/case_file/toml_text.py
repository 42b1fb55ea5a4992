"""Parsing the TOML of a case file, with a hint on the usual typing errors if the text is not valid."""

import re
import tomllib
from typing import Any

from analytic.common.errors import InputError
from meshes.text.names import half_width

_PATH = re.compile(r'"[^"\n]*\.(?:geo|ste?p|brep|msh[24]?|inp|med|vtu|csv)"', re.I)
_QUOTED_OR_COMMENT = re.compile(
    r'("""(?:[^\\]|\\.)*?"""(?!")'  # a string of several lines
    r"|'''.*?'''(?!')"  # a literal string of several lines
    r'|"(?:[^"\\\n]|\\.)*+"'  # a string
    r"|'[^'\n]*+'"  # a literal string
    r"|#[^\n]*)",
    re.DOTALL,
)
_DEEPEST = 20  # levels of tables and lists; a case file has four
_LARGEST_INTEGER = 10**300  # the largest float is about 10^308
_LONGEST_QUOTE = 200  # characters of a line in a message
# The hint for a line that is not valid TOML. The first pattern that matches the line is used.
_HINTS = {
    r"[“”„‘’«»]": 'Use straight quotes (").',
    r"=\s*-?\d+,\d": "Write the decimal mark as a point.",
    r"\\": "Write a backslash as / or \\\\.",
    r"[=,\[]\s*-?\.\d|\d\.(?!\d)": "A number needs a digit on both sides of its point.",
    r"^\s*\[(material|support|load|contact|quantity)\]": "Use double brackets, as in [[load]].",
    r"^[^=]*[^\x00-\x7f][^=]*=": "A key with an accent or a Greek letter needs quotes.",
    r"[=,\[]\s*-?[\d.]*\s*[A-Za-z*/(]": "Put text, formulas and values with a unit in quotes.",
}
_TOO_DEEP = "the brackets or dotted keys are nested too deeply. A case file needs four levels at most."
_TOO_LARGE = "the file has a whole number that is too large. Check its digits."


def read_toml(text: str) -> dict[str, Any]:
    """Return the tables of a TOML text. Raise `InputError` with the line and a hint if it is not valid."""
    text = _with_plain_characters(text)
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


def _with_plain_characters(text: str) -> str:
    """Replace characters that Windows, word processors and East Asian keyboards give, but TOML forbids."""
    # In a Windows path, TOML would read the \b of "parts\beam.geo" as a backspace.
    text = _PATH.sub(lambda path: re.sub(r"\\\\|\\(?!u[0-9a-fA-F]{4})", "/", path[0]), text)
    text = text.replace("−", "-")
    pieces = _QUOTED_OR_COMMENT.split(text)
    outside_quotes = pieces[::2]  # strings stay as typed, so that a title keeps its full-width brackets
    # The time and memory of tomllib grow with the square of the number of dots in a key.
    if any(key.count(".") > _DEEPEST for key in re.split(r"[=,\n]", "".join(outside_quotes))):
        raise InputError(_TOO_DEEP)
    pieces[::2] = map(half_width, outside_quotes)
    return "".join(pieces)


def _explained(error: tomllib.TOMLDecodeError, text: str) -> str:
    """Return tomllib's message, followed by the line that it refers to and a hint."""
    place = re.search(r"\(at line (\d+), column \d+\)$", str(error))
    line = text.split("\n")[int(place[1]) - 1].strip()[:_LONGEST_QUOTE] if place else ""
    hint = next((hint for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
    quoted = f": {line}" if line else ""
    return f"the file is not valid TOML: {error}{quoted}\n{hint}".strip()


def _check_sizes(value: Any, depth: int) -> None:
    """Refuse nesting that is too deep and integers that are too large, anywhere in `value`."""
    if depth > _DEEPEST:
        raise InputError(_TOO_DEEP)
    if isinstance(value, int) and abs(value) > _LARGEST_INTEGER:
        raise InputError(_TOO_LARGE)
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_sizes(item, depth + 1)
