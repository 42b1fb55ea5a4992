"""Checking a user's arguments against the type annotations of a public class or function.

An annotation in quotes is a union of class names, such as "Solution | None". The names are compared with
those of the argument's classes, so that the check does not import the finite elements or NumPy.
"""

import inspect
import numbers
import os
import reprlib
from collections.abc import Callable, Collection, Mapping
from functools import cache, wraps
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ForwardRef, TypeVar, Union, get_args, get_origin

from analytic.common.errors import InputError, unknown_name

_Target = TypeVar("_Target", bound=Callable[..., Any])

_WORDS: dict[Any, str] = {
    str: "text",
    float: "a number",
    int: "a whole number",
    bool: "True or False",
    NoneType: "None",
    type: "a class",
    os.PathLike: "a path",
    "ndarray": "an array",
}


def checked_arguments(*unchecked: str, **advice: str) -> Callable[[_Target], _Target]:
    """Make a class or a function raise `InputError` for an unknown, missing or wrongly typed argument.

    Args:
        unchecked: The arguments whose types the class or function checks by itself, with a better message.
        advice: By the name of an argument, a sentence that is added to the message about that argument.
    """

    def decorate(target: Any) -> Any:
        function = target.__init__ if inspect.isclass(target) else target

        @wraps(function)
        def checked(*args: Any, **kwargs: Any) -> Any:
            __tracebackhide__ = True  # pytest then points at the caller's line
            _check_call(target.__name__, _signature(function), args, kwargs, unchecked, advice)
            return function(*args, **kwargs)

        if not inspect.isclass(target):
            return checked
        target.__init__ = checked  # type: ignore[method-assign]
        return target

    return decorate


def check_type(subject: str, given: object, annotation: Any, advice: str = "") -> None:
    """Raise `InputError` unless `given` fits the `annotation`. The message begins with the `subject`."""
    if not _fits(given, annotation):
        raise InputError(f"{subject} must be {_in_words(annotation)}, not {_shown(given)}. {advice}".strip())


_signature = cache(inspect.signature)


def _check_call(
    owner: str,
    signature: inspect.Signature,
    args: tuple[Any, ...],
    kwargs: dict[str, Any],
    unchecked: Collection[str],
    advice: Mapping[str, str],
) -> None:
    try:
        arguments = signature.bind(*args, **kwargs).arguments
    except TypeError as error:
        known = [name for name in signature.parameters if name != "self"]
        misspelt = [name for name in kwargs if name not in known]
        fault = unknown_name("argument", misspelt[0], known) if misspelt else f"{error}. See help({owner})."
        raise InputError(f"{owner}: {fault}") from None
    if isinstance(arguments.get("name"), str):
        owner += f" '{arguments['name']}'"
    for name, given in arguments.items():
        parameter = signature.parameters[name]
        if (
            name not in unchecked
            and given is not parameter.default
            and parameter.annotation is not parameter.empty
        ):
            check_type(f"{owner}: {name}", given, parameter.annotation, advice.get(name, ""))


def _fits(given: Any, annotation: Any) -> bool:
    """Return whether a value fits an annotation. Any collection but text counts as a sequence."""
    kind, parts = _split(annotation)
    if kind is Any:
        return True
    if kind is Union:
        return any(_fits(given, part) for part in parts)
    if isinstance(kind, str):
        return any(base.__name__ == kind for base in type(given).__mro__)
    if kind is Path:
        return isinstance(given, str | os.PathLike)
    if kind is Callable:
        return _accepts(given, len(parts[0]))
    if kind in (float, int, bool):
        return _is_number(given, kind)
    if kind is Mapping:
        return hasattr(given, "items") and all(
            _fits(key, parts[0]) and _fits(value, parts[1]) for key, value in given.items()
        )
    if _is_sequence(kind):
        if isinstance(given, str | bytes) or not isinstance(given, Collection) or _is_scalar_array(given):
            return False
        if isinstance(given, Mapping) and parts[0] is Any:  # its keys would pass for the items
            return False
        has_fixed_length = kind is tuple and parts[-1] is not ...
        return (not has_fixed_length or len(given) == len(parts)) and all(
            _fits(item, parts[0]) for item in given
        )
    return isinstance(given, kind)


@cache
def _split(annotation: Any) -> tuple[Any, tuple[Any, ...]]:
    """Return an annotation's outer type and its parameters, such as `Mapping` and `(str, float)`."""
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str) and "|" in annotation:
        return Union, tuple(name.strip() for name in annotation.split("|"))
    if annotation == "None":
        return NoneType, ()
    origin = get_origin(annotation) or annotation
    if getattr(origin, "__name__", "") in ("ndarray", "NDArray"):  # NumPy's array, or the alias for it
        return "ndarray", ()
    return Union if origin is UnionType else origin, get_args(annotation)


def _is_sequence(kind: type) -> bool:
    return issubclass(kind, Collection) and kind is not str


def _is_scalar_array(given: object) -> bool:
    return getattr(given, "ndim", None) == 0


def _is_number(given: Any, kind: type) -> bool:
    """Return whether a value can stand for a number of this `kind`: float, int or bool.

    A NumPy array with one element counts as a number, and a whole float counts as an int.
    """
    if hasattr(given, "item") and getattr(given, "size", None) == 1:
        given = given.item()
    if isinstance(given, Collection) or not hasattr(given, "__float__"):
        return False
    return kind is float or (float(given).is_integer() if kind is int else given in (0, 1))


def _accepts(function: object, count: int) -> bool:
    """Return whether `function` can be called with `count` positional arguments."""
    if not callable(function):
        return False
    try:
        inspect.signature(function, follow_wrapped=False).bind(*range(count))
    except TypeError:
        return False
    except ValueError:  # some functions that are written in C have no signature
        pass
    return True


def _in_words(annotation: Any) -> str:
    kind, parts = _split(annotation)
    if kind is Union:
        return " or ".join(
            dict.fromkeys(_in_words(part) for part in parts if _split(part)[0] is not NoneType)
        )
    if kind is Callable:
        return f"a function of {len(parts[0])} argument{'s' * (len(parts[0]) != 1)}"
    if kind in _WORDS:
        return _WORDS[kind]
    if kind is Mapping:
        return "a dict by name" + _each(parts[1], "value")
    if isinstance(kind, type) and _is_sequence(kind):
        length = f" of {len(parts)}" if kind is tuple and parts[-1] is not ... else ""
        return f"a list{length}" + _each(parts[0], "item")
    return _with_article(kind if isinstance(kind, str) else kind.__name__)


def _with_article(name: str) -> str:
    return f"{'an' if name[0].lower() in 'aeiou' else 'a'} {name}"


def _each(annotation: Any, word: str) -> str:
    return "" if annotation is Any else f" (each {word} {_in_words(annotation)})"


def _shown(given: object) -> str:
    """Return a short description of a wrong argument."""
    if inspect.isfunction(given):
        return f"a function of ({', '.join(inspect.signature(given).parameters)})"
    if given is None or isinstance(given, str | numbers.Number | list | tuple | dict | set):
        return reprlib.repr(given)
    return f"the class {given.__name__}" if inspect.isclass(given) else _with_article(type(given).__name__)
