"""The compiled functions with which a planner drives an `Evaluator`."""

from mga.liner.search.changes import take_up, value_change
from mga.liner.search.journal import keep, undo
from mga.liner.search.layout import sum_up
from mga.liner.search.moves import count_use, follow
from mga.liner.search.upkeep import survey_losses

__all__ = [
    "count_use",
    "follow",
    "keep",
    "sum_up",
    "survey_losses",
    "take_up",
    "undo",
    "value_change",
]
