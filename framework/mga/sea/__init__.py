"""Distances and paths by sea between any positions, offline. Estimates, not for navigation."""

from mga.sea.distances import SeaTable, sea_paths, sea_table
from mga.sea.mask import land
from mga.sea.passages import PASSAGES

__all__ = ["PASSAGES", "SeaTable", "land", "sea_paths", "sea_table"]
