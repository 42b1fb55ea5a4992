"""No command destroys a user's file or a run that it does not repeat, even if the disk is full."""

import json
import os
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from analytic import InputError
from benchmarks.cli import app
from benchmarks.execution.journal import saved_inputs
from benchmarks.results.loading import load_run

INPUTS = Path(__file__).parent / "inputs"
RUN, SWEEP = "run beam.py", "sweep beam.py --vary length=200,300"


@pytest.fixture
def gearproof(desk, monkeypatch):
    """Run the command in this process, which saves its start-up. Return what it prints."""
    monkeypatch.chdir(desk.folder)
    beam = desk.folder / "beam.py"
    exports = 'exports=lambda beam: {"shape.csv": str(beam.length)}, files=['
    beam.write_text(beam.read_text().replace("files=[", exports))

    def run(line):
        done = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.output

    return run


@pytest.fixture
def out(desk):
    (desk.folder / "results").mkdir()
    return desk.folder / "results"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def test_an_input_mesh_with_the_name_of_the_output_is_not_overwritten(desk):
    shutil.copytree(INPUTS, desk.folder, dirs_exist_ok=True)
    before = contents(desk.folder)
    done = desk.run("run case.toml --out .")
    assert done.returncode == 2 and "'case.vtu' is an input" in done.stderr and "--out" in done.stderr
    assert contents(desk.folder) == before


@pytest.mark.parametrize(
    ("line", "name"),
    [
        (RUN, "results.json"),
        (RUN, "report.html"),
        (RUN, "errors.csv"),
        (RUN, "beam.vtu"),
        (SWEEP, "sweep.csv"),
        (SWEEP, "junit.xml"),
        ("mesh parts/plate.geo --out results", "mesh.html"),
    ],
)
def test_a_users_file_is_refused_before_anything_is_solved(gearproof, desk, out, line, name):
    (out / name).write_text('{"mine": 1}')
    with pytest.raises(InputError, match=f"{name}' was not written by gearproof"):
        gearproof(line)
    assert contents(out) == {name: b'{"mine": 1}'} and desk.solved() == []


@pytest.mark.skipif(os.name != "posix", reason="makes a symbolic link")
@pytest.mark.parametrize("make", [Path.mkdir, lambda path: path.symlink_to("nowhere")])
def test_a_folder_or_a_link_is_refused_like_a_file(gearproof, out, make):
    make(out / "report.html")
    with pytest.raises(InputError, match="was not written by gearproof"):
        gearproof(RUN)


def test_a_table_of_designs_is_not_overwritten_by_its_results(gearproof, out):
    gearproof(SWEEP)
    (out / "sweep.csv").write_text("length\n250\n")
    with pytest.raises(InputError, match=r"sweep\.csv' is an input"):
        gearproof("sweep beam.py --table results/sweep.csv")
    assert (out / "sweep.csv").read_text() == "length\n250\n"


def test_an_output_that_another_case_reads_stays(gearproof, desk, out):
    gearproof(RUN)
    reader = (desk.folder / "beam.py").read_text().replace('"beam"', '"reader"')
    (desk.folder / "reader.py").write_text(reader.replace('["load.txt"', '["results/beam-shape.csv"'))
    gearproof("run reader.py")
    assert {"beam-shape.csv", "reader-shape.csv"} <= set(contents(out))


def test_an_edited_report_is_neither_overwritten_nor_removed(gearproof, out):
    gearproof(RUN)
    os.utime(out / "errors.csv", (0, 0))  # a copy has another time, but is still gearproof's
    edited = (out / "errors.md").read_bytes().replace(b"beam", b"BEAM")
    (out / "errors.md").write_bytes(edited)
    for line in (RUN, "report results"):
        with pytest.raises(InputError, match=r"errors\.md' was changed after gearproof wrote it"):
            gearproof(line)
    gearproof(SWEEP)
    assert (out / "errors.md").read_bytes() == edited and not (out / "errors.csv").exists()


def test_a_name_that_only_the_solve_reveals_costs_no_result(gearproof, out):
    (out / "beam-shape.csv").write_text("mine")
    with pytest.raises(InputError, match=r"beam-shape\.csv' was not written .* --resume"):
        gearproof(RUN)
    assert contents(out) == {"beam-shape.csv": b"mine"}
    (out / "beam-shape.csv").rename(out / "mine.csv")
    assert "1 of 1 case" in gearproof(f"{RUN} --resume")
    assert float((out / "beam-shape.csv").read_text()) == 200


def test_a_run_and_the_page_of_a_mesh_share_a_folder(gearproof, out):
    shutil.copy(INPUTS / "case.vtu", "part.vtu")
    for line in ("mesh part.vtu --out results", RUN) * 2:
        gearproof(line)
    assert {"mesh.html", "report.html"} <= set(contents(out)) and not (out / "earlier").exists()


def test_the_reports_of_another_run_are_not_put_beside_results_json(gearproof, out):
    gearproof(RUN)
    shutil.copy(out / "results.json", out / "old.json")
    with pytest.raises(InputError, match="folder of its own"):
        gearproof("report results/old.json")


@pytest.mark.parametrize(
    "first", [f"{RUN} --set length=500 --fidelity fine", f"{RUN} --tolerance 0.1", f"{SWEEP} --set height=9"]
)
def test_a_run_with_other_parameters_or_flags_is_kept_with_its_journal(gearproof, out, first):
    second = SWEEP if first.startswith("sweep") else RUN
    gearproof(first)
    before = contents(out)
    assert "It is kept in" in gearproof(second)
    assert "It is kept in" not in gearproof(second)
    (kept,) = out.glob("earlier/*")
    assert contents(kept) == before
    assert "reused" in gearproof(f"{first} --resume --out {kept.relative_to(out.parent)}")
    assert not (kept / "earlier").exists()


def test_a_run_of_a_case_that_was_edited_since_is_kept(gearproof, desk, out):
    gearproof(RUN)
    (desk.folder / "load.txt").write_text("1.01")
    gearproof(RUN)
    (kept,) = out.glob("earlier/*")
    assert load_run(out).cases[0].rows[0].fem == pytest.approx(1.01 * load_run(kept).cases[0].rows[0].fem)


def test_the_journal_of_an_interrupted_sweep_is_kept(gearproof, desk, out):
    line = "sweep beam.py --vary length=400,500,600 --jobs 1"
    (desk.folder / "wait-600").touch()
    process = desk.start(line)
    desk.wait_for(lambda: dict(desk.solved()).get(600) and (out / ".sweep.journal").exists())
    process.kill()
    process.wait()
    saved = saved_inputs(out / ".sweep.journal")
    assert "earlier journal" in gearproof(SWEEP)
    (kept,) = out.glob("earlier/*")
    assert saved_inputs(kept / ".sweep.journal") == saved


@pytest.mark.parametrize("line", [RUN, "report results"])
def test_a_folder_without_a_record_is_recognised_and_loses_no_edit(gearproof, out, line):
    """Version 0.1 wrote such folders."""
    gearproof(RUN)
    (out / ".gearproof.files").unlink()
    edited = (out / "errors.md").read_bytes() + b"My remark."
    (out / "errors.md").write_bytes(edited)
    (out / "sweep.csv").write_text("mine")
    gearproof(line)
    gearproof(line)
    (kept,) = out.glob("earlier/*")
    assert (kept / "errors.md").read_bytes() == edited and (out / "sweep.csv").read_text() == "mine"


@pytest.mark.skipif(os.name != "posix", reason="limits the size of a file")
@pytest.mark.parametrize("limit", [100, 10**6], ids=["nothing fits", "all but report.html fits"])
def test_a_full_disk_leaves_the_earlier_run_whole(gearproof, desk, out, limit):
    import resource

    gearproof(RUN)
    before = contents(out)
    done = desk.run(
        f"{RUN} --set length=300",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert done.returncode == 2 and "Check that the disk has room" in done.stderr
    assert contents(out) == before
    gearproof(f"{RUN} --set length=300 --resume")
    assert json.loads((out / "results.json").read_bytes())["cases"][0]["parameters"][0]["value"] == 300
    assert [contents(kept) for kept in out.glob("earlier/*")] == [before]
