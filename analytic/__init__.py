"""The papers' formulas and our refinements of them: one subpackage per paper, on numpy and scipy alone."""

from analytic.design import Design, parameter
from analytic.errors import InputError

__all__ = ["Design", "InputError", "parameter"]
