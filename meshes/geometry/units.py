"""The unit of length that a CAD file or a .geo script states. All units are given as lengths in mm."""

import math
import re
from collections.abc import Iterator

from analytic.common.errors import InputError

# gmsh's names of units for `Geometry.OCCTargetUnit`, which are also the names in an IGES file.
NAMED_UNITS = {
    "IN": 25.4, "INCH": 25.4, "MM": 1.0, "FT": 304.8, "MI": 1_609_344.0, "M": 1000.0, "KM": 1e6,
    "MIL": 0.0254, "UM": 1e-3, "CM": 10.0, "UIN": 25.4e-6,
}  # fmt: skip

# The unit for each value of an IGES file's unit flag. With the flag 3, the next field names the unit.
_IGES_FLAGS = {1: "IN", 2: "MM", 4: "FT", 5: "MI", 6: "M", 7: "KM", 8: "MIL", 9: "UM", 10: "CM", 11: "UIN"}
_IGES_GLOBAL_LINE = re.compile(r"^(.{72})G[ \d]{7}$", re.M)
_IGES_FIELD = re.compile(r" *(?:(?P<length>\d+)H|(?P<number>[-+.\dED ]*))")
_IGES_UNIT_FLAG = 13  # the index of the flag among the fields of the global section

# STEP's prefixes of the metre. "$" stands for no prefix.
_STEP_PREFIXES = {
    "$": 1e3, ".KILO.": 1e6, ".DECI.": 100.0, ".CENTI.": 10.0, ".MILLI.": 1.0, ".MICRO.": 1e-3,
    ".NANO.": 1e-6,
}  # fmt: skip
_STEP_UNIT_RECORD = re.compile(r"(#\d+)=([^;]*UNIT[^;]*);")
_STEP_UNITS_IN_USE = re.compile(r"GLOBAL_UNIT_ASSIGNED_CONTEXT\(\(([^)]*)\)")
_STEP_METRE = re.compile(r"SI_UNIT\((?:\*,)?(\$|\.\w+\.),\.METRE\.\)")
_STEP_CONVERSION = re.compile(r"CONVERSION_BASED_UNIT\([^)]*?(#\d+)\)")
_STEP_MULTIPLE = re.compile(r"LENGTH_MEASURE\(([-+]?\d+\.?\d*(?:E[-+]?\d+)?)\),(#\d+)")
_STEP_DEEPEST_DEFINITION = 8  # a foot may be defined by the inch, and the inch by the millimetre


def step_unit(text: str) -> float:
    """Return the unit of a STEP file. If its parts have several units, return one that is not mm."""
    squeezed = "".join(text.upper().split())
    records = {}
    for statement in squeezed.split(";"):
        if record := _STEP_UNIT_RECORD.match(statement + ";"):
            records[record[1]] = record[2]
    in_use = (number for numbers in _STEP_UNITS_IN_USE.findall(squeezed) for number in numbers.split(","))
    lengths = (_step_length(records, number) for number in in_use)
    return next((length for length in lengths if not math.isclose(length, 1)), 1.0)


def _step_length(records: dict[str, str], number: str) -> float:
    """Follow the definition of a unit down to the metre. A unit that is not a length gives 1."""
    multiple = 1.0
    for _ in range(_STEP_DEEPEST_DEFINITION):
        record = records.get(number, "")
        if metre := _STEP_METRE.search(record):
            return multiple * _STEP_PREFIXES.get(metre[1], 1.0)
        if conversion := _STEP_CONVERSION.search(record):
            number = conversion[1]
        elif measure := _STEP_MULTIPLE.search(record):
            multiple, number = multiple * float(measure[1]), measure[2]
    return 1.0


def iges_unit(text: str) -> float:
    """Return the unit of an IGES file. The unit's flag decides, since its name may be left out."""
    fields = [*_iges_fields("".join(_IGES_GLOBAL_LINE.findall(text)).rstrip())][_IGES_UNIT_FLAG:]
    if len(fields) < 2:
        return 1.0
    flag, name = fields[:2]
    return NAMED_UNITS.get(_IGES_FLAGS.get(int(flag) if flag.isdigit() else 0, name.upper()), 1.0)


def _iges_fields(section: str) -> Iterator[str]:
    """Yield the fields of the global section. A string starts with its length, and may hold any character."""
    position = 0
    while position < len(section) and (field := _IGES_FIELD.match(section, position)):
        position = field.end()
        if field["length"]:
            end = position + int(field["length"])
            yield section[position:end]
            position = len(section) - len(section[end:].lstrip())
        else:
            yield field["number"].strip()
        position += 1  # the delimiter


def remaining_scale(declared: float, given: float) -> float:
    """Return the scale that is still to be applied to a CAD file, which OpenCASCADE has converted to mm.

    `declared` is the file's unit, and `given` is the user's. The user's unit replaces a declared unit of mm,
    because gmsh and other programs declare mm whatever the unit of their model is.
    """
    if declared == 1:
        return given
    if given != 1 and not math.isclose(given, declared, rel_tol=1e-6):
        raise InputError(
            f"the file declares a unit of {declared:g} mm, not of {given:g} mm. Leave 'unit' out."
        )
    return 1.0


def script_unit(given: float, scaling_factor: float = 1.0, target_unit: str = "") -> float:
    """Return the unit of a script's coordinates.

    Args:
        given: The user's unit, which is 1 if the user gave none.
        scaling_factor: The script's `Mesh.ScalingFactor`, by which gmsh multiplies a mesh that it saves.
        target_unit: The script's `Geometry.OCCTargetUnit`, to which gmsh converts CAD files.

    Raises:
        InputError: If these contradict each other, or leave the unit in doubt.

    >>> script_unit(1, scaling_factor=10), script_unit(1000, scaling_factor=0.001), script_unit(1, 1, "M")
    (10, 1.0, 1000.0)
    """
    if stated := NAMED_UNITS.get(target_unit.upper()):
        if (
            given != 1
            and not math.isclose(given, stated)
            and not math.isclose(given * scaling_factor, stated)
        ):
            raise InputError(
                f'the script sets Geometry.OCCTargetUnit = "{target_unit}", so its unit is {stated:g} mm, '
                f"not {given:g} mm. Leave 'unit' out."
            )
        return stated
    if scaling_factor == 1:
        return given
    if math.isclose(given * scaling_factor, 1):  # drawn in mm, and saved in the given unit
        return 1.0
    if math.isclose(given, scaling_factor) or (given == 1 and scaling_factor > 1):  # saved in mm
        return scaling_factor
    raise InputError(
        f"the script sets Mesh.ScalingFactor = {scaling_factor:g}, which leaves its unit in doubt. If it is "
        'drawn in mm and saves a mesh in metres, write unit = "m" in [mesh]. Otherwise remove '
        "Mesh.ScalingFactor, and give the unit in which the script is drawn as 'unit'."
    )
