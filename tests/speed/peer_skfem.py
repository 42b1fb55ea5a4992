"""scikit-fem as its documentation shows it. Usage: peer_skfem.py MESH LENGTH MODULUS POISSON FORCE"""

import sys

import numpy as np
import skfem
from skfem.models.elasticity import lame_parameters, linear_elasticity


def main(path: str, length: float, modulus: float, poisson: float, force: float) -> float:
    mesh = skfem.Mesh.load(path)
    element = skfem.ElementVector(skfem.ElementTetP2())
    basis = skfem.Basis(mesh, element)
    tip = skfem.FacetBasis(mesh, element, facets=mesh.facets_satisfying(lambda x: np.isclose(x[0], length)))
    mean = skfem.LinearForm(lambda v, _: v[2]).assemble(tip) / tip.dx.sum()
    stiffness = linear_elasticity(*lame_parameters(modulus, poisson)).assemble(basis)
    root = basis.get_dofs(lambda x: np.isclose(x[0], 0))
    return float(mean @ skfem.solve(*skfem.condense(stiffness, force * mean, D=root)))


if __name__ == "__main__":
    print(main(sys.argv[1], *map(float, sys.argv[2:])))
