"""Formulas that users write. They do arithmetic on numbers and arrays, and cannot run any other code."""

import ast
import keyword
import re
import unicodedata
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np
from simpleeval import SimpleEval

from analytic.common.errors import InputError, unknown_name
from meshes.text.names import half_width

_MAX_LENGTH = 2000  # characters
_MAX_DEPTH = 100  # levels of nesting; far more would overflow Python's stack
_SPELLINGS = {"^": "**", "−": "-", "–": "-", "×": "*", "·": "*",
              "π": "pi", "≤": "<=", "≥": ">=", "&&": " and ", "||": " or ", "\n": " "}  # fmt: skip
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴-⁹]+")
FUNCTIONS: dict[str, Callable[..., Any]] = {
    "sin": np.sin, "cos": np.cos, "tan": np.tan,
    "asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "atan2": np.arctan2,
    "sinh": np.sinh, "cosh": np.cosh, "tanh": np.tanh, "radians": np.radians, "degrees": np.degrees,
    "sqrt": np.sqrt, "exp": np.exp, "log": np.log, "ln": np.log, "log10": np.log10, "pow": np.power,
    "abs": np.abs, "sign": np.sign, "floor": np.floor, "ceil": np.ceil,
    "hypot": lambda *a: reduce(np.hypot, a),
    "min": lambda *a: reduce(np.minimum, a),
    "max": lambda *a: reduce(np.maximum, a),
}  # fmt: skip
# Functions whose level sets are planes if their arguments are linear, such as atan2(y, x) or abs(x).
_KEEP_PLANES = ("abs", "sign", "floor", "ceil", "min", "max", "radians", "degrees", "atan", "atan2")
_OPERATORS = {
    ast.Add: np.add, ast.Sub: np.subtract, ast.Mult: np.multiply, ast.Div: np.divide, ast.Pow: np.power,
    ast.Mod: np.mod, ast.FloorDiv: np.floor_divide, ast.USub: np.negative, ast.UAdd: np.positive,
    ast.Not: lambda a: 1.0 * np.logical_not(a),
}  # fmt: skip
_RELATIONS: dict[type, str] = {
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
_ALLOWED = (ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call, ast.Name, ast.Constant,
            ast.Load, ast.And, ast.Or, *_OPERATORS, *_RELATIONS)  # fmt: skip

OPERATOR_WORDS = ("and", "or", "not", "if", "else")

# A function of a comparison's operator and of its left side minus its right side, which returns its
# tolerance.
Tolerance = Callable[[str, Any], Any]


@lru_cache(maxsize=4096)
def identifier(name: str) -> str:
    """Return the Python identifier for a parameter's name.

    The name is normalised as Python's parser does it. A keyword gets a trailing underscore, so that `lambda`
    and `yield` can be parameters.
    """
    name = unicodedata.normalize("NFKC", name)
    return f"{name}_" if keyword.iskeyword(name) and name not in OPERATOR_WORDS else name


class Formula:
    """An arithmetic expression, parsed and checked. `^` is a power, and a comparison gives 1 or 0.

    Attributes:
        text: The formula as it was written, shortened for messages if it is long.
        text_in_full: The formula as it was written.
        tree: The formula's syntax tree.
        names: The parameters and coordinates that the formula uses, as `identifier` spells them.
        functions: The names of the functions that the formula calls.
        relations: The operators of the formula's comparisons, such as "==".

    >>> float(Formula("b*h^3/12")({"b": 2, "h": 3}))
    4.5
    """

    def __init__(self, text: str) -> None:
        self.text = text if len(text) < 120 else text[:100] + "…"
        self.text_in_full = text
        self.tree = self._parsed(text)
        nodes = list(ast.walk(self.tree))
        calls = [node for node in nodes if isinstance(node, ast.Call)]
        self._check_syntax(nodes, text)
        self._check_calls(calls)
        self.names = _names(self.tree)
        self.functions = {ast.unparse(call.func) for call in calls}
        self.relations = {_RELATIONS[type(node)] for node in nodes if type(node) in _RELATIONS}

    @cached_property
    def curved(self) -> bool:
        """Whether the surface or border that the formula describes may be curved."""
        return any(map(_may_curve, ast.walk(self.tree)))

    @cached_property
    def numbers(self) -> list[float]:
        """The numbers that are written in the formula, without their signs and without the exponents."""
        powers = (node for node in ast.walk(self.tree) if isinstance(getattr(node, "op", None), ast.Pow))
        exponents = {part for power in powers for part in ast.walk(power.right)}  # type: ignore[attr-defined]
        constants = (node for node in ast.walk(self.tree) if isinstance(node, ast.Constant))
        return [float(str(node.value)) for node in constants if node not in exponents]

    @cached_property
    def is_product(self) -> bool:
        """Whether the formula has only products, quotients, powers and square roots."""
        others = (ast.Add, ast.Sub, ast.Mod, ast.Compare, ast.IfExp)
        return self.functions <= {"sqrt"} and not any(
            isinstance(node, others) for node in ast.walk(self.tree)
        )

    def check(self, known: Collection[str]) -> None:
        """Raise `InputError` if the formula uses a name that is not among the `known` names."""
        if unknown := self.names - {*map(identifier, known), "pi"}:
            raise InputError(f"in '{self.text}': " + unknown_name("parameter", min(unknown), known))

    def __call__(self, values: Mapping[str, Any], tolerance: Tolerance | None = None) -> Any:
        """Evaluate the formula for `values`, which maps each name to a number or an array.

        `tolerance(relation, difference)` returns by how much a comparison may be violated and still count as
        true. By default, comparisons are exact.
        """
        names = {"pi": np.pi, **{identifier(name): value for name, value in values.items()}}
        with np.errstate(all="ignore"):
            return _Evaluator(names, tolerance).eval(self.text, self.tree)

    def _check_syntax(self, nodes: list[ast.AST], text: str) -> None:
        for node in nodes:
            is_text = isinstance(node, ast.Constant) and type(node.value) not in (int, float)
            if is_text or not isinstance(node, _ALLOWED):
                hint = ""
                if re.search(r"\d,\d", text):
                    hint = " Write the decimal mark as a point."
                elif re.search("[&|]", text):
                    hint = " Join conditions with 'and' or 'or'."
                raise InputError(
                    f"'{self.text}' is not plain arithmetic, and a formula can run no code.{hint}"
                )

    def _check_calls(self, calls: list[ast.Call]) -> None:
        for call in calls:
            name = getattr(call.func, "id", ast.unparse(call.func))
            if name not in FUNCTIONS:
                raise InputError(f"in '{self.text}': " + unknown_name("function", name, FUNCTIONS))
            wanted = getattr(FUNCTIONS[name], "nin", None)  # hypot, min and max take any number
            if not call.args or wanted not in (None, len(call.args)):
                raise InputError(f"in '{self.text}': {name} cannot take {len(call.args)} argument(s).")

    def _parsed(self, text: str) -> ast.expr:
        spelled = _SUPERSCRIPT.sub(lambda power: "**" + unicodedata.normalize("NFKC", power[0]), text)
        spelled = half_width(spelled)
        for written, meant in _SPELLINGS.items():
            spelled = spelled.replace(written, meant)
        # Only names are normalised. After a digit, NFKC would turn ₁ or ① into one more digit.
        spelled = re.sub(
            r"[^\W\d]\w*", lambda word: identifier(word[0]) if word[0][0].isidentifier() else word[0], spelled
        ).strip()
        if len(spelled) > _MAX_LENGTH:
            raise InputError(f"'{self.text}' is too long for a formula. Define parts of it as parameters.")
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                tree = ast.parse(spelled, mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            if re.search(r"(?<![<>=!])=(?!=)", text):
                hint = "Compare with ==."
            elif re.search(r"\d,\d", text):
                hint = "Write the decimal mark as a point."
            else:
                hint = (
                    "Check its brackets, and write every product with *. A unit can follow only a single "
                    "number, not a formula."
                )
            raise InputError(f"'{self.text}' is neither a number with a unit nor a formula. {hint}") from None
        if _depth(tree) > _MAX_DEPTH:
            raise InputError(
                f"'{self.text}' is too deeply nested: the formula has too many operations inside each other. "
                "Define parts of the formula as parameters, and use their names in the formula."
            )
        return tree


def _names(tree: ast.AST) -> set[str]:
    """Return the names of the variables in a syntax tree, without the names of called functions."""
    called = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    return {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and node not in called}


def _may_curve(node: ast.AST) -> bool:
    """Return whether this node of a syntax tree may make a surface curved.

    That is true of powers, roots, products and quotients of coordinates, and nonlinear functions of them.
    """
    if isinstance(node, ast.Call):
        name = ast.unparse(node.func)
        return name in ("hypot", "sqrt") or (name not in _KEEP_PLANES and _varies(node))
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        return _varies(node.left) and _varies(node.right)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Div):
        return _varies(node.right)
    return isinstance(node, ast.Pow)


def _varies(tree: ast.AST) -> bool:
    """Return whether the expression depends on x, y or z and has no comparison, which would only switch."""
    switches = any(isinstance(node, ast.Compare) for node in ast.walk(tree))
    return not switches and not _names(tree).isdisjoint("xyz")


def _depth(tree: ast.AST) -> int:
    depth, level = 0, [tree]
    while level:
        depth, level = depth + 1, [child for node in level for child in ast.iter_child_nodes(node)]
    return depth


class _Evaluator(SimpleEval):
    """Evaluates formulas on arrays. All numbers are floats, so 9**9**9 overflows and cannot fill memory."""

    def __init__(self, names: Mapping[str, Any], tolerance: Tolerance | None) -> None:
        super().__init__(_OPERATORS, FUNCTIONS, names)
        self._tolerance = tolerance

    def _eval_constant(self, node: ast.Constant) -> Any:
        return np.float64(str(node.value))

    def _eval_boolop(self, node: ast.BoolOp) -> Any:
        join = np.logical_and if isinstance(node.op, ast.And) else np.logical_or
        return 1.0 * reduce(join, map(self._eval, node.values))

    def _eval_ifexp(self, node: ast.IfExp) -> Any:
        return np.where(self._eval(node.test), self._eval(node.body), self._eval(node.orelse))

    def _eval_compare(self, node: ast.Compare) -> Any:
        sides, holds = [self._eval(side) for side in (node.left, *node.comparators)], np.True_
        for operator, left, right in zip(node.ops, sides, sides[1:], strict=False):
            relation, difference = _RELATIONS[type(operator)], np.subtract(left, right)
            tolerance = self._tolerance(relation, difference) if self._tolerance else 0.0
            if relation in ("==", "!="):
                holds = holds & ((np.abs(difference) <= tolerance) == (relation == "=="))
            else:
                excess = difference if relation[0] == "<" else -difference
                holds = holds & (excess <= tolerance if "=" in relation else excess < tolerance)
        return 1.0 * holds
