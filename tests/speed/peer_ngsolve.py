"""Solve the benchmark with NGSolve, from a file in NGSolve's mesh format.

Usage: peer_ngsolve.py convert ARRAYS.npz MESH.vol
       peer_ngsolve.py bddc|cholesky MESH.vol THREADS MODULUS POISSON FORCE
"""

import sys

import ngsolve as ng
from netgen import meshing

_TET10 = [0, 2, 1, 3, 6, 4, 7, 5, 9, 8]  # Netgen's order and handedness, from VTK's
_TRI6 = [0, 1, 2, 4, 5, 3]


def convert(source: str, target: str) -> None:
    import numpy as np

    arrays, mesh = np.load(source), meshing.Mesh(dim=3)
    mesh.AddPoints(arrays["points"])
    steel = mesh.AddRegion("steel", dim=3)
    for cell in (arrays["cells"][:, _TET10] + 1).tolist():
        mesh.Add(meshing.Element3D(steel, cell))
    for name in ("root", "tip"):
        region = mesh.AddRegion(name, dim=2)
        for face in (arrays[name][:, _TRI6] + 1).tolist():
            mesh.Add(meshing.Element2D(region, face))
    mesh.Save(target)


def solve(method: str, path: str, threads: float, modulus: float, poisson: float, force: float) -> float:
    ng.SetNumThreads(int(threads))
    mu, lam = modulus / (2 + 2 * poisson), modulus * poisson / ((1 + poisson) * (1 - 2 * poisson))
    with ng.TaskManager():
        mesh = ng.Mesh(path)
        space = ng.VectorH1(mesh, order=2, dirichlet="root", wb_withedges=False)
        u, v = space.TnT()
        strain, virtual = ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))
        form = ng.BilinearForm(space, symmetric=True)
        form += (
            2 * mu * ng.InnerProduct(strain, virtual) + lam * ng.Trace(strain) * ng.Trace(virtual)
        ) * ng.dx
        preconditioner = (
            ng.Preconditioner(form, "bddc", inverse="sparsecholesky") if method == "bddc" else None
        )
        form.Assemble()
        area = ng.Integrate(ng.CF(1) * ng.ds("tip"), mesh)
        mean = ng.LinearForm(v[2] / area * ng.ds("tip")).Assemble().vec
        if preconditioner is None:
            inverse = form.mat.Inverse(space.FreeDofs(), inverse="sparsecholesky")
        else:
            inverse = ng.CGSolver(form.mat, preconditioner.mat, tol=1e-8, maxiter=5000, printrates=False)
        return force * float(ng.InnerProduct(mean, (inverse * mean).Evaluate()))


if __name__ == "__main__":
    if sys.argv[1] == "convert":
        convert(*sys.argv[2:])
    else:
        print(solve(sys.argv[1], sys.argv[2], *map(float, sys.argv[3:])))
