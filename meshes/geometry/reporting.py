"""Turn the errors and warnings in gmsh's log into messages for the user."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from analytic.common.errors import InputError

HOW_TO_MEND = "Open the file in gmsh and correct the geometry."


@contextmanager
def reporting(gmsh: Any, action: str, reworded: Callable[[str], str] = str) -> Iterator[list[str]]:
    """Raise an `InputError` with the first error that gmsh logs inside the `with` block.

    Args:
        gmsh: The `gmsh` module.
        action: What gmsh is asked to do. In the message it follows the words "gmsh cannot".
        reworded: A function that is applied to each line of the log.

    Yields:
        A list that holds gmsh's warnings once the block has ended.
    """
    warnings: list[str] = []
    raised = []
    gmsh.option.setNumber("General.AbortOnError", 0)  # an exception would leave gmsh's parser in disorder
    gmsh.logger.start()
    try:
        yield warnings
    except Exception as error:
        if type(error) not in (Exception, UnicodeDecodeError):  # gmsh raises the bare class `Exception`
            raise
        raised = [f"Error: {error}"]
    log = [reworded(line) for line in (*_log(gmsh), *raised)]
    warnings += [f"gmsh: {message}" for message in _messages(log, "Warning: ")]
    errors = _messages(log, "Error: ")
    if errors:
        raise InputError(f"gmsh cannot {action}: {errors[0].rstrip('.')}. {HOW_TO_MEND}")


def _log(gmsh: Any) -> list[str]:
    try:
        return list(gmsh.logger.get())
    except UnicodeDecodeError as error:  # a syntax error may quote one byte of a multi-byte character
        return [error.object.decode(errors="replace")]
    finally:
        gmsh.logger.stop()


def _messages(log: list[str], prefix: str) -> list[str]:
    """Return the lines of the log that start with `prefix`, without the prefix and without repeats."""
    found = [line.removeprefix(prefix).strip() for line in log if line.startswith(prefix)]
    return list(dict.fromkeys(found))
