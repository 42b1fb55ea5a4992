"""The formulas of the papers and our refined models: one subpackage per paper, using only numpy and scipy."""

from analytic.common.design import Design, parameter
from analytic.common.errors import InputError

__all__ = ["Design", "InputError", "parameter"]
