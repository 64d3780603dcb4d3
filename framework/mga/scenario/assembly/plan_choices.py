"""The ships, speeds and quantities that a plan states where its problem leaves them open."""

import math
from typing import Any

import numpy as np

from mga.errors import InputError
from mga.model.plan import Handled, Route, decided
from mga.model.problem import Problem
from mga.readers.vocabulary import PLAN_CHOICES
from mga.trades import trade_of

Choices = dict[str, float]  # what one row states, or NaN


def open_choices(problem: Problem) -> dict[str, str]:
    """The fields that a plan for this problem may state, with their headings."""
    choices = trade_of(problem).choices(problem)
    fields = {*choices, *(Handled._fields if "cargo" in choices else ())}
    return {field: words for field, words in PLAN_CHOICES.items() if field in fields}


def with_choices(route: Route, whole: list[Choices], calls: list[Choices], name: str) -> Route:
    """With the ships and the speed in the rows for the `whole` tour, and each call's cargo."""
    stated: dict[str, Any] = {}
    for key in ("vessels", "speed"):
        values = {row[key] for row in whole if not math.isnan(row.get(key, math.nan))}
        if len(values) > 1 or 0 in values or (key == "vessels" and sum(values) % 1):
            listed = " and ".join(f"{value:g}" for value in sorted(values))
            raise InputError(f"the {key} of {name} cannot be {listed}")
        for value in values:
            stated[key] = int(value) if key == "vessels" else value
    cargo = [[row.get(key, math.nan) for key in Handled._fields] for row in calls]
    stated |= {} if np.isnan(cargo).all() else {"cargo": cargo}
    return decided(route, **stated) if stated and route.calls else route
