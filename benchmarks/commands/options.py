"""The flags that `run` and `sweep` share."""

from pathlib import Path
from typing import Annotated

import typer

from analytic.common.errors import InputError

Set = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="NAME=VALUE", help='Change a parameter, such as width=10 or "width=0.4 in".'
    ),
]
Out = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]
Fidelity = Annotated[
    str, typer.Option("--fidelity", metavar="LEVEL", help="How fine the meshes are: quick, standard or fine.")
]
AnalyticOnly = Annotated[
    bool, typer.Option("--analytic-only", help="Evaluate only the formulas, without the FEM.")
]
Tolerance = Annotated[
    float | None,
    typer.Option(
        "--tolerance",
        metavar="FRACTION",
        help="The error that every formula is allowed, such as 0.02 for 2 %.",
    ),
]
Band = Annotated[
    float | None,
    typer.Option(
        "--band",
        metavar="FRACTION",
        help="Refine the meshes until the uncertainty band of every FEM value is this narrow, such as 0.005 "
        "for 0.5 %.",
    ),
]
Jobs = Annotated[
    int | None,
    typer.Option(
        "--jobs",
        metavar="N",
        min=1,
        help="The number of worker processes. Default: one for each core, if the memory allows.",
    ),
]
Resume = Annotated[
    bool, typer.Option("--resume", help="Reuse the results in --out whose inputs and code are unchanged.")
]
CrossCheck = Annotated[
    str | None,
    typer.Option(
        "--cross-check", metavar="SOLVER", help="Solve the same meshes again with a second solver: calculix."
    ),
]


def assignments(flag: str, texts: list[str] | None) -> dict[str, str]:
    """Split the NAME=VALUE arguments of a flag, and return the values by name.

    Args:
        flag: The flag, such as "--set", for error messages.
        texts: The argument of each use of the flag, or None if the flag was not used.
    """
    found: dict[str, str] = {}
    for text in texts or ():
        name, equals, value = (part.strip() for part in text.replace("＝", "=").partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} takes NAME=VALUE, not '{text}'.")
        if found.setdefault(name, value) != value:
            raise InputError(
                f"{flag} gives '{name}' twice, as {found[name]} and {value}. Remove one of the two."
            )
    return found
