"""Distances and paths by sea between any positions, offline. Estimates, not for navigation."""

from mga.sea.distances import SeaLegs, SeaTable, prepare_sea, sea_legs, sea_paths, sea_table
from mga.sea.mask import land
from mga.sea.memory import remembering_distances
from mga.sea.passages import PASSAGES, passage_title

__all__ = [
    "PASSAGES",
    "SeaLegs",
    "SeaTable",
    "land",
    "passage_title",
    "prepare_sea",
    "remembering_distances",
    "sea_legs",
    "sea_paths",
    "sea_table",
]
