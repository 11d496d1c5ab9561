"""Hunters' effort and efficiency by cell and year (Iijima 2017)."""

from wildgrid.estimators.effort_efficiency.data import Abundance, AbundanceDraws, Harvest
from wildgrid.estimators.effort_efficiency.fitting import fit
from wildgrid.estimators.effort_efficiency.simulation import (
    SHOOTING,
    TRAPPING,
    Hunters,
    Truth,
    simulate,
)

__all__ = [
    "SHOOTING",
    "TRAPPING",
    "Abundance",
    "AbundanceDraws",
    "Harvest",
    "Hunters",
    "Truth",
    "fit",
    "simulate",
]
