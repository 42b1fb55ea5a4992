"""A Python case has the modules in its folder to itself, sees edits to them, and may use a process pool."""

import importlib
import os
import random
import sys

import pytest

from benchmarks import run_case
from benchmarks.case_file import load_case_file
from benchmarks.designs.designs import grid
from benchmarks.designs.runner import plan_sweep
from benchmarks.discovery import Source
from benchmarks.execution.jobs import plan
from benchmarks.results.format import Options

# The model imports at once, the FEM and the design's check only when they run.
CASE = """
from dataclasses import dataclass
from analytic import Design, parameter
from benchmarks import Case, FemResult, Model, Quantity
import material

@dataclass(frozen=True)
class Bar(Design):
    length: float = parameter(1)

    def check(self):
        from tables.steel import MODULUS
        assert MODULUS == material.MODULUS

def fem(bar, resolution):
    import importlib
    material.CALLS.append(resolution)
    return FemResult({"modulus": importlib.import_module("material").MODULUS, "calls": len(material.CALLS)})

case = Case(name=NAME, design=Bar, quantities=[Quantity("modulus"), Quantity("calls")], fem=fem,
            models=[Model("reference", lambda bar: {"modulus": material.MODULUS})])
"""
CHOOSING = """
import importlib
from dataclasses import dataclass
from benchmarks import Case, Quantity
from fem import Force, Material, Problem, Reading, Support
importlib.import_module("ste" + "el")

@dataclass(frozen=True)
class Bar:
    part: str = "a"

def problem(bar):
    return Problem(f"{bar.part}.geo", materials=Material(1000, 0), supports=[Support("root")],
                   loads=[Force("tip", [1, 0, 0])], readings={"u": Reading("ux", mean="tip")})

case = Case(name="bar", design=Bar, quantities=[Quantity("u")], models=[], problem=problem)
"""
# The study, and not the case, calls the reading and the design's `warnings`.
CALLBACKS = """
import importlib
from dataclasses import dataclass
from benchmarks import Case, Quantity
from fem import Force, Material, Problem, Support
from meshes.grid import grid

@dataclass(frozen=True)
class Bar:
    def warnings(self):
        import material
        return [f"The modulus is {material.MODULUS}."]

def modulus(solution):
    return importlib.import_module("tables.steel").MODULUS

def problem(bar):
    return Problem(grid([0, 1], [0, 1]), kind="plane-stress", thickness=1, materials=Material(1000, 0),
                   supports=[Support("x == 0")], loads=[Force("x == 1", [1, 0])], readings={"E": modulus})

case = Case(name="bar", design=Bar, quantities=[Quantity("E")], models=[], problem=problem)
"""
POOL = """
import multiprocessing, os, time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from benchmarks import Case, FemResult, Model, Quantity
from beam_shear import FACTOR

@dataclass(frozen=True)
class Bar:
    pass

def part(number):
    Path(f"child-{os.getpid()}").touch()
    return FACTOR * number

def fem(bar, resolution):
    with ProcessPoolExecutor(1, multiprocessing.get_context(METHOD)) as pool:
        total = sum(pool.map(part, [1, 2]))
        if Path("crash").exists():
            os._exit(7)
        return FemResult({"total": total})

case = Case(name="pool", design=Bar, quantities=[Quantity("total")], fem=fem, resolutions={"standard": [1]},
            models=[Model("reference", lambda bar: {"total": 24})])
"""


def write_case(folder, modulus, name="case"):
    (folder / "tables").mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.py").write_text(CASE.replace("NAME", repr(f"{folder.name}-{name}")))
    (folder / "material.py").write_text(f"MODULUS = {modulus}\nCALLS = []\n")
    (folder / "tables/steel.py").write_text(f"MODULUS = {modulus}\n")
    return folder / f"{name}.py"


def moduli(case):
    row = run_case(case).iloc[0]
    return row.value, row.fem


def test_cases_that_were_loaded_together_keep_their_own_modules(tmp_path):
    paths, finders = list(sys.path), list(sys.meta_path)
    steel, brass = (load_case_file(write_case(tmp_path / name, e)) for name, e in (("a", 210), ("b", 100)))
    assert [moduli(case) for case in (steel, brass, steel)] == [(210, 210), (100, 100), (210, 210)]
    assert brass.fem(brass.design(), 1).values["modulus"] == 100
    assert (sys.path, sys.meta_path) == (paths, finders) and not {"material", "tables"} & sys.modules.keys()


def test_functions_that_the_study_calls_find_the_cases_modules(tmp_path):
    cases = {}
    for modulus in (210, 100):
        path = write_case(tmp_path / str(modulus), modulus)
        path.write_text(CALLBACKS)
        cases[modulus] = load_case_file(path)
    for modulus, case in cases.items():
        table = run_case(case, fidelity="quick")
        assert table.fem[0] == modulus and f"The modulus is {modulus}." in table.attrs["warnings"]


def test_a_module_beside_a_case_cannot_replace_an_installed_package(tmp_path):
    path = write_case(tmp_path, 210)
    for name in ("numpy", "openpyxl", "fem", "colorsys"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit('the wrong module')")
    path.write_text("import numpy, openpyxl, fem, colorsys\n" + path.read_text())
    assert moduli(path) == (210, 210)


def test_a_case_may_run_another_case_and_keeps_its_modules(tmp_path):
    inner, outer = write_case(tmp_path / "inner", 100), write_case(tmp_path / "outer", 210)
    nested = (
        f"    import importlib, benchmarks\n    assert benchmarks.run_case({str(inner)!r}).fem[0] == 100\n"
    )
    outer.write_text(outer.read_text().replace("    import importlib\n", nested))
    assert moduli(outer) == (210, 210)


def test_an_edit_is_seen_even_if_it_keeps_the_files_size_and_time(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    for modulus in (210, 190):
        path = write_case(tmp_path, modulus)
        for file in tmp_path.rglob("*.py"):
            os.utime(file, (1e9, 1e9))
        assert moduli(path) == (modulus, modulus)


def test_the_callers_module_of_the_same_name_is_neither_used_nor_replaced(tmp_path, monkeypatch):
    write_case(tmp_path / "mine", 1)
    monkeypatch.syspath_prepend(tmp_path / "mine")
    monkeypatch.setitem(sys.modules, "material", None)  # so that it is removed afterwards
    del sys.modules["material"]
    mine = importlib.import_module("material")
    assert moduli(write_case(tmp_path / "theirs", 70)) == (70, 70)
    assert sys.modules["material"] is mine and mine.CALLS == []


def test_a_folder_that_a_case_adds_to_the_path_is_its_own_too(tmp_path):
    for name, modulus in (("a", 210), ("b", 100)):
        inner = write_case(tmp_path / name / "lib", modulus)
        adding = "import sys, os\nsys.path.insert(0, os.path.dirname(__file__) + '/lib')\n"
        (tmp_path / name / "outer.py").write_text(adding + inner.read_text())
        assert moduli(tmp_path / name / "outer.py") == (modulus, modulus)


def test_resume_watches_modules_and_meshes_that_are_chosen_while_it_runs(tmp_path):
    (tmp_path / "case.py").write_text(CHOOSING)
    for name in ("steel.py", "a.geo", "b.geo", "c.geo"):
        (tmp_path / name).write_text("\n")
    source, options = Source(tmp_path / "case.py"), Options()
    (job,) = plan([source], {"part": "b"}, options)
    assert {file.name for file in job.files} == {"case.py", "steel.py", "b.geo"}
    case = source.load()
    job = plan_sweep(source, case, grid({"part": "b,c"}, case.parameters), {}, options)
    assert {file.name for file in job.files} == {"case.py", "steel.py", "b.geo", "c.geo"}


def test_a_declared_encoding_is_used(tmp_path):
    path = write_case(tmp_path, 1)
    path.write_bytes(("# coding: cp1250\n" + CASE.replace("NAME", '"ugięcie"')).encode("cp1250"))
    assert load_case_file(path).name == "ugięcie"


def test_cases_give_the_same_in_any_order_as_alone(desk):
    """Two of them share a folder, and count their calls in a module that they both import."""
    files = [write_case(desk.folder / "a", 210), write_case(desk.folder / "a", 210, "twin")]
    files += [write_case(desk.folder / "b", 100), desk.folder / "plate.toml"]
    alone = {row.case + row.quantity: row.fem for file in files for row in run_case(file).itertuples()}
    shuffler = random.Random(13)
    for _ in range(2):
        shuffler.shuffle(files)
        desk.run(f"run {' '.join(str(file.relative_to(desk.folder)) for file in files)} --jobs 1")
        rows = desk.table("results/errors.csv")
        assert {row["case"] + row["quantity"]: float(row["fem"]) for row in rows} == alone


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_a_case_may_use_a_process_pool_which_ends_with_it(desk, method):
    (desk.folder / "pool.py").write_text(POOL.replace("METHOD", repr(method)))
    assert desk.run("run pool.py").returncode == 0
    (desk.folder / "crash").touch()
    assert "ended with status 7" in desk.run("run pool.py").stderr

    children = list(desk.folder.glob("child-*"))
    assert len(children) == 2
    desk.wait_for(lambda: all(desk.has_ended(int(file.name.removeprefix("child-"))) for file in children))


@pytest.mark.parametrize(
    ("name", "encoding"), [("strip_m0.5.py", "utf-8"), ("signal.py", "utf-8"), ("wide.py", "utf-16")]
)
def test_a_process_pool_finds_a_case_that_python_could_not_import(desk, name, encoding):
    (desk.folder / name).write_text(POOL.replace("METHOD", "'spawn'"), encoding)
    assert desk.run(f"run {name}").returncode == 0
    assert [float(row["fem"]) for row in desk.table("results/errors.csv")] == [24]
