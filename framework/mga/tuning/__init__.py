"""Tuning a solver: candidates from Optuna, each valued as a variant of a study."""

from mga.tuning.tuner import Candidate, TuningResult, tune

__all__ = ["Candidate", "TuningResult", "tune"]
