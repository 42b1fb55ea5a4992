"""A .geo script behaves as in gmsh. The expected areas are those of its rectangles and circles."""

import math
import shutil
from pathlib import Path

import pytest

from analytic import InputError
from meshes import Geometry
from meshes.geometry import script
from meshes.geometry.script_sources import find_sources
from meshes.measure import measure

SCRIPTS = Path(__file__).parents[1] / "inputs" / "scripts"
CAD = 'SetFactory("OpenCASCADE");\n'
STRIP = "Rectangle(1) = {0, 0, 0, W, 10};\n"


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, "utf-8")
    return folder / next(iter(files))


@pytest.mark.parametrize(
    ("name", "area"),
    [
        ("macro/holes.geo", 400 - 3 * math.pi * 2**2),
        ("exit/main.geo", 400),
        ("relative/exists.geo", 400),
        ("relative/sprintf.geo", 400),
        ("resume/quotes.geo", 400),
    ],
)
def test_scripts_from_public_bug_reports(name, area):
    for refinement in (1, 1.5):  # a macro outlives the model that defined it
        assert measure(Geometry(SCRIPTS / name).mesh(refinement)) == pytest.approx(area, rel=1e-5)


@pytest.mark.parametrize(
    "code",
    [
        'Include StrCat("lib/", "wide", ".geo");',
        'name = Sprintf("lib/size%02g.par", n);\nInclude Str(name);',
        'Include StrCat(CurrentDirectory, "lib/wide.geo");',
        'Include StrCat("FOLDER/lib/", "wide.geo");',
        'Include "FOLDER/lib/wide.geo";',
        'Include StrChoice(n > 1, "lib/wide.geo", "lib/none.geo");',
        'Include StrReplace("lib/XX.geo", "XX", StrSub("_wide", 1));',
        'Include StrCat(StrPrefix(General.FileName), ".par");',
        'Include StrCat(StrPrefix(CurrentFileName), ".par");',
        'Merge "lib/nested.geo";',
        'Include StrCat("../", "above.geo");',
        'w() = ListFromFile(Sprintf("w%g.txt", n));\nW = w(1);',
        'W = 20 + 20*FileExists(Sprintf("w%g.txt", n)) + FileExists("none.txt");',
        'If (n == 0)\nInclude "none.geo";\nSystemCall "none";\nEndIf\nW = 40;',
        'Merge "lib/macros.geo";\nCall Widen;',
        'Include "empty.geo";\nW = 40;',
        'If (!Exists(W))\nW = 40;\nInclude "main.geo";\nAbort;\nEndIf',
        "Point(7) = {1, 1, 1};\nDelete All;\nFor i In {1:2}\nW = 20*n;\nEndFor",
        'W = GetValue("Width?", 40);',
        "W = 10*w~{1};",
        "W = 0;\nMacro Grow\nW += 10;\nIf (W < 40)\nCall Grow;\nEndIf\nReturn\nCall Grow;",
    ],
)
def test_every_way_to_come_by_a_width(tmp_path, code):
    folder = tmp_path / "For 100% If"
    files = {
        "main.geo": code.replace("FOLDER", (tmp_path / "fixed").as_posix()) + "\n" + CAD + STRIP,
        "main.par": "W = 40;\n",
        "w2.txt": "1 40\n",
        "empty.geo": "",
        "../above.geo": "W = 40;\n",
        "../fixed/lib/wide.geo": "W = 40; Save 'never.msh';\nMesh 2;\n",
        "lib/wide.geo": "W = 40;\n",
        "lib/size02.par": "W = 40;\n",
        "lib/nested.geo": 'Include StrCat("wide", ".geo");\n',
        "lib/macros.geo": "Macro Widen\nW = 40;\nReturn\n",
    }
    part = Geometry(write(folder, files), size=20, parameters={"n": 2, "w_1": 4})
    assert measure(part.mesh()) == pytest.approx(400)
    assert not list(tmp_path.rglob("never.msh"))


@pytest.mark.parametrize(
    "ending",
    [
        'Include "exit.geo";',
        'Merge "exit.geo";',
        'Merge StrCat("exit", ".geo");',
        'If (1) Include "outer.geo"; EndIf',
        "Macro Leave\nExit;\nReturn\nFor i In {1:3}\nCall Leave;\nEndFor",
    ],
)
def test_exit_ends_every_script(tmp_path, ending):
    second = "\nRectangle(news) = {0, 20, 0, 1, 1};\n"
    files = {
        "main.geo": f"W = 40;\n{CAD}{STRIP}{ending}{second}",
        "outer.geo": f'Include "exit.geo";{second}',
        "exit.geo": f"Exit;{second}",
    }
    assert measure(Geometry(write(tmp_path, files), size=20).mesh()) == pytest.approx(400)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ('Include "gone.geo";', "Unable to open file 'gone.geo'"),
        ('Include "main.geo";', "main.geo, line 1: the script includes itself"),
        ('Include StrCat("run", ".geo");', "run.geo, line 2: SystemCall"),
        ("For i In {0:1e15}\nEndFor", "main.geo, line 2: the script is still looping"),
        ("Macro Again\nCall Again;\nReturn\nCall Again;", "still looping"),
        ("a = " + "(" * 20_000 + "1" + ")" * 20_000 + ";", "cannot read the geometry"),
        ("größe = 1;", "syntax error"),
        ("/* never closed", "comment"),
        ("Mesh.MeshSizeMax = 0;", "sets Mesh.MeshSizeMax to 0"),
        ("Transfinite Curve{1} = 1e400;", "not finite"),
        ("Point(9) = {1e200, 0, 0};", "coordinates exceed"),
        (
            "Field[1] = Min; Field[1].FieldsList = {2}; Field[2] = Mean; Field[2].InField = 1;",
            "fields 1 and 2",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_what_cannot_run_is_named(tmp_path, monkeypatch, code, message):
    monkeypatch.setattr(script, "_ENDLESS_SECONDS", 0)
    monkeypatch.setattr(script, "_ENDLESS_PASSES", 1000)
    main = write(
        tmp_path, {"main.geo": f"{code}\nW = 40;\n{CAD}{STRIP}", "run.geo": '\nSystemCall "none";\n'}
    )
    with pytest.raises(InputError, match=message):
        Geometry(main).mesh()


def test_sources_hold_for_every_design_and_no_other_file(tmp_path):
    code = (
        CAD
        + 'Include "sub\\Dims.geo";\nMerge Sprintf("part%g.brep", n);\nSave "main.msh"; // Include "old.geo";'
    )
    read = {"main.geo": code, "sub/dims.geo": "Include 'more.geo';", "sub/more.geo": "n = 1;"}
    read |= {"part1.brep": "", "part12.brep": ""}
    write(tmp_path, read | {"main.msh": "", "old.geo": "", "part.txt": "", "results/part1.brep": ""})
    assert set(find_sources(tmp_path / "main.geo").paths) == {tmp_path.resolve() / name for name in read}


def test_the_sources_alone_make_the_same_mesh(tmp_path):
    for name in ("exists.geo", "sprintf.geo"):
        (tmp_path / name).mkdir()
        for path in find_sources(SCRIPTS / "relative" / name).paths:
            shutil.copy(path, tmp_path / name)
        assert measure(Geometry(tmp_path / name / name).mesh()) == pytest.approx(400)


@pytest.mark.parametrize(
    "sizes",
    [
        "MeshSize{:} = 1e-3;",
        "MeshSize{:} = 1e-7;",
        'Field[1] = MathEval; Field[1].F = "1e-4"; Background Field = 1;',
    ],
)
@pytest.mark.parametrize("body", [STRIP, "Box(1) = {0, 0, 0, W, 10, 10};\n"])
def test_tiny_sizes_are_found_out_from_small_meshes(tmp_path, body, sizes):
    part = Geometry(write(tmp_path, {"main.geo": f"W = 40;\n{CAD}{body}{sizes}"}))
    assert part.excess(1, 1.5e6) > 1.5e6
