"""A wrong argument of a Python case gets a message that names the argument."""

import inspect
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest

from analytic import InputError
from benchmarks import (
    Case,
    Expect,
    FemResult,
    Findings,
    Model,
    NoValue,
    Quantity,
    Scene,
    assert_verified,
    run_case,
)
from fem import Reading, Value


@dataclass(frozen=True)
class Bar:
    pull: float = 1


def bar_case(**changes):
    return Case(**{**RIGHT[Case], **changes})


RIGHT = {
    Case: {
        "name": "bar",
        "design": Bar,
        "quantities": [Quantity("x")],
        "models": [Model("reference", lambda bar: {"x": 1.0})],
        "fem": lambda bar, count: {"x": 1 + 1e-3 / count**2},
    },
    Quantity: {"name": "x"},
    Model: {"name": "paper", "values": {"x": 1}},
    Expect: {},
    NoValue: {"reason": "it diverged."},
    Findings: {},
    FemResult: {"values": {"x": 1}},
    Scene: {},
    Reading: {"field": "ux"},
    Value: {"number": 1},
    run_case: {"case": "cook-membrane"},
    assert_verified: {"case": "cook-membrane"},
}
ARGUMENTS = [(owner, name) for owner in RIGHT for name in inspect.signature(owner).parameters]


@pytest.mark.parametrize(("owner", "name"), ARGUMENTS, ids=lambda item: getattr(item, "__name__", item))
def test_every_argument_is_checked(owner, name):
    with pytest.raises(InputError, match=rf"^{owner.__name__}.*: {name} must be .*, not an object"):
        owner(**{**RIGHT[owner], name: object()})


@pytest.mark.parametrize("owner", RIGHT)
def test_an_unknown_argument_is_named(owner):
    with pytest.raises(InputError, match=r"unknown argument 'colour'.*Choose from"):
        owner(**RIGHT[owner], colour="red")


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: Quantity(), "missing a required argument: 'name'"),
        (lambda: Quantity("x", tolerance="5 %"), "Quantity 'x': tolerance must be a number, not '5 %'"),
        (lambda: Quantity("x", tolerance=-1), "tolerance of 'x' cannot be -1"),
        (lambda: Quantity("x", scale="y"), "scale must be a list"),
        (lambda: Model("paper", {"x": 1}, "differs"), r"Expect\("),
        (lambda: Reading("ux", men="tip"), "Did you mean 'mean'"),
        (lambda: Reading("ux", at=5), r"\[x, y\]"),
        (lambda: Scene(supports=["root"]), "each item a Support"),
        (lambda: FemResult({"x": 1}, scattered="x"), "scattered must be a list"),
        (lambda: FemResult({"x": 1}, counts=(1, 2, 3)), "counts must be a list of 2"),
        (lambda: bar_case(design=Bar()), "the dataclass itself"),
        (lambda: bar_case(quantities=["x"]), "each item a Quantity"),
        (lambda: bar_case(fem=lambda bar: {}), r"function of 2 arguments, not a function of \(bar\)"),
        (lambda: bar_case(fem=None), "needs one function"),
        (lambda: bar_case(resolutions=4), "resolutions must be a dict"),
        (lambda: bar_case(resolutions={"standard": 4}), "resolutions must be a dict"),
        (lambda: bar_case(resolutions={"standrad": (1, 2, 4)}), "Did you mean 'standard'"),
        (lambda: run_case(bar_case(resolutions=())), "resolutions have no 'standard'"),
        (lambda: run_case(bar_case(quantities=[Quantity("x", scale=["y"])])), "names 'y'"),
        (lambda: run_case(bar_case(quantities=[Quantity("x", scale=lambda bar: None)])), "scale function"),
        (lambda: run_case(bar_case(models=[Model("a", {}, warnings=lambda bar: "thin")])), "must be a list"),
        (lambda: run_case(bar_case(fem=lambda *_: FemResult({"x": 1}, singular={"y": "a"}))), "quantity 'y'"),
    ],
)
def test_a_usual_mistake_names_its_fix(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


@pytest.mark.parametrize("resolutions", [(1, 2, 4), range(1, 4), np.array([1, 2, 4])])
@pytest.mark.parametrize("fidelity", ["quick", "fine"])
def test_one_list_of_resolutions_serves_every_fidelity(resolutions, fidelity):
    assert run_case(bar_case(resolutions=resolutions), fidelity=fidelity).fem[0] == pytest.approx(1)


def test_numbers_and_lists_of_numpy_are_accepted():
    result = FemResult({"x": np.array([2.0])}, size=np.float32(1), counts=np.array([1, 2]))
    assert run_case(bar_case(fem=lambda *_: result, resolutions=[1])).fem[0] == 2
    assert Reading("ux", at=np.zeros(2)).way == "at"


def test_checking_a_case_does_not_load_the_finite_elements():
    program = (
        "import sys; from benchmarks import FemResult, Quantity, Scene;"
        "Quantity('x', 'mm'); FemResult({'x': 1}, scene=Scene(contacts=['tip']));"
        "sys.exit(any(name in sys.modules for name in ('fem', 'pydantic')))"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
