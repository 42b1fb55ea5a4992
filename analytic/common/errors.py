"""The exceptions for bad input, which every package uses."""

import difflib
from collections.abc import Iterable

_MIN_SIMILARITY = 0.5  # A known name is suggested only if difflib's similarity ratio is at least this high.


class InputError(ValueError):
    """An input from the user cannot be used.

    The only argument is the message, which names the cause and the fix. The command prints the message
    without a traceback and exits with status 2. In a sweep, the design is marked invalid and the other
    designs still run.
    """


class ModelError(InputError):
    """An analytic model gives no value for this design, for example because it does not converge."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """Return the message for a misspelt name. It suggests the closest known name and lists all of them.

    Args:
        kind: What sort of thing the name stands for, such as "parameter".
        name: The name that the user wrote.
        known: The valid names.
    """
    names = list(known)
    folded = {candidate.casefold(): candidate for candidate in names}
    nearest = difflib.get_close_matches(name.casefold(), folded, n=1, cutoff=_MIN_SIMILARITY)
    hint = f" Did you mean '{folded[nearest[0]]}'?" if nearest else ""
    listing = f" Choose from: {', '.join(names)}." if names else " There is none to choose from."
    return f"unknown {kind} '{name}'.{hint}{listing}"
