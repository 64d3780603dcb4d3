"""Runs of a study that are made up, so that its statistics can be worked by hand."""

from mga.study.results.store import Run


def made(value, **changes):
    return Run(0, value, True, 1, value, value, 10, 100, 100, 1.0, "stall")._replace(**changes)
