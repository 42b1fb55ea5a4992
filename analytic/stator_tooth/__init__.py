"""Xu & Zheng: displacements of the helical stator tooth of an electromechanical toroidal drive."""

from analytic.stator_tooth.deflection import Deflection
from analytic.stator_tooth.design import StatorTooth
from analytic.stator_tooth.ritz import paper_ritz
from analytic.stator_tooth.rod import timoshenko_rod

__all__ = ["Deflection", "StatorTooth", "paper_ritz", "timoshenko_rod"]
