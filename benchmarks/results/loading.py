"""Reads results.json. A file that cannot be used is refused with a message that names the cause."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from analytic.common.errors import InputError
from benchmarks.results.checking import check_consistency, first_fault, from_plain
from benchmarks.results.format import FORMAT, Run
from benchmarks.results.migration import migrated
from benchmarks.results.pictures import pop_pictures, with_valid_pictures
from benchmarks.results.storage import RESULTS

_REMEDY = "Run the cases again, or restore the file."


def results_file(place: Path) -> Path:
    """Return the path of results.json in the folder `place`, or `place` itself if that is a file."""
    return place if place.is_file() else place / RESULTS


def load_run(place: Path) -> Run:
    """Read a run that this version or an earlier one has saved.

    Args:
        place: A results.json, or the folder that holds it.

    Raises:
        InputError: If the file is missing, damaged or of a newer format. A damaged picture is only left out.
    """
    path = results_file(place)
    content = _parsed(path)
    pictures = pop_pictures(content.get("cases"))
    try:
        run: Run = from_plain(Run, content)
        check_consistency(run)
    except ValidationError as error:
        raise InputError(f"'{path}' is damaged at {first_fault(error)}. {_REMEDY}") from None
    except ValueError as error:
        raise InputError(f"'{path}' is damaged: {error}. {_REMEDY}") from None
    run = migrated(run, content)
    return replace(run, cases=list(map(with_valid_pictures, run.cases, pictures)))


def _parsed(path: Path) -> dict[str, Any]:
    """Return the JSON in a file, after checking that this version knows its format."""
    try:
        content = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"cannot read '{path}' ({error.strerror}). Name the --out folder of a finished run."
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"'{path}' is damaged: it is not valid JSON ({error}). {_REMEDY}") from None
    number = content.get("format") if isinstance(content, dict) else None
    if type(number) is not int or number < 1:
        raise InputError(f"'{path}' is damaged or not from gearproof: it has no format number. {_REMEDY}")
    if number > FORMAT:
        raise InputError(
            f"'{path}' has format {number}, newer than this version's format {FORMAT}. Upgrade gearproof."
        )
    return content
