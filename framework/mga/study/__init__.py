"""Studies: many runs of several variants on shared instances, and what they show."""

from mga.study.api import StudyResult, run_study

__all__ = ["StudyResult", "run_study"]
