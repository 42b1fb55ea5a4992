"""Files as Salome, FEniCS, VTK, meshio, gmsh and NX write them. Each holds a bar with a closed form."""

from pathlib import Path

import pytest

from analytic import InputError
from benchmarks import run_case
from meshes import read_mesh
from meshes.measure import measure
from meshes.quality import quality

INPUTS = Path(__file__).parents[1] / "inputs" / "formats"


@pytest.mark.parametrize(
    ("case", "stretch"),
    [
        ("curved-cell/cube", -21 * 10 / 210_000),
        ("hyphen-in-array-name/case", 500 * 20 / 25 * (1 / 200_000 + 1 / 70_000)),
        ("inp-abbreviation/case", 4000 * 30 / (200_000 * 40)),
        ("nastran-bare-include/case", 1600 * 40 / (200_000 * 80)),
        ("nastran-complete-quadratic/case", 400 * 30 / (200_000 * 20)),
        ("nastran-omitted-midsides/case", 500 * 20 / (200_000 * 25)),
        ("nastran-replication/case", 800 * 20 / (200_000 * 16)),
        ("nastran-split-include/case", 360 * 30 / (200_000 * 36)),
        ("unv-padded-lines/case", 400 * 30 / (200_000 * 5)),
        ("unv-quadratic-edges/case", 1000 * 40 / (200_000 * 20)),
        ("vtk51-array-types/case", 600 * 36 / (200_000 * 30)),
        ("vtk51-binary-int/case", 320 * 32 / (200_000 * 16)),
        ("vtk51-structured/case", 400 * 20 / (200_000 * 20)),
        ("vtu-lagrange-cells/case", 350 * 28 / (200_000 * 7)),
        ("whole-files/missing_node", -21 * 10 / 210_000),
        ("whole-files/mixed", -21 * 10 / 210_000),
        ("xdmf-mixed-quadratic/case", 300 * 20 / (200_000 * 6)),
        ("xdmf-polyline/case", 400 * 32 / (200_000 * 8)),
    ],
)
def test_a_bar_stretches_by_force_times_length_over_stiffness(case, stretch):
    assert run_case(INPUTS / f"{case}.toml", fidelity="quick").fem[0] == pytest.approx(stretch)


def test_a_round_rod_keeps_the_nodes_on_its_faces():
    """Eight parabolas miss 0.08 % of a circle's area, and the eight chords of linear cells miss 10 %."""
    table = run_case(INPUTS / "unv-complete-quadratic/case.toml", fidelity="quick")
    assert table.fem[0] == pytest.approx(1000 * 20 / (200_000 * 3.14159 * 25), rel=1e-3)


def test_a_misplaced_node_leaves_no_fold_for_subdivision_to_find():
    mesh = read_mesh(INPUTS / "curved-cell/cube.inp")
    assert quality(mesh).jacobian_ratio == pytest.approx(1)
    assert measure(mesh) == pytest.approx(1000)


def test_a_fin_of_shells_is_refused():
    with pytest.raises(InputError, match=r"shells or beams \(2 quad4\)"):
        run_case(INPUTS / "unv-shells-beside-body/case.toml")
