"""Declaring a rule: a function that judges one tour."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from mga.compiling import inlined
from mga.extension.arguments import RULE_ARGUMENTS
from mga.extension.declarations import Decorator, declare
from mga.model.problem import Problem

Columns = Mapping[str, float | str]


@inlined
def excess(amount: float) -> float:
    """The amount if it is over 0 by more than rounding, and else 0."""
    return amount * 1.0 if amount > 1e-9 else 0.0


@inlined
def charge(cost: float, breach: float = 0.0) -> tuple[float, float]:
    """What a rule returns for a tour that costs something under it, and may break it too."""
    return cost * 1.0, breach * 1.0


def rule(
    name: str,
    *,
    ports: Columns | None = None,
    classes: Columns | None = None,
    data: Callable[..., Any] | None = None,
    refuse: Callable[..., Iterable[str] | str | None] | None = None,
    explain: Callable[..., Iterable[str] | str] | None = None,
    figures: Callable[..., Mapping[str, float]] | None = None,
    **traits: Any,
) -> Decorator:
    """Returns how far a `tour` breaks the rule, 0 if it does not, or else a `charge`.

    `ports` and `classes` name the columns that it reads, each with its default. `data` makes
    arrays of its own from the `problem`, and `refuse` gives the reasons why no plan can keep it.
    `explain` words a breach and `figures` adds to the table of tours; they ask for the same
    arguments as the rule, and for `problem`.
    """
    known = inspect.signature(rule).parameters.keys() - {"name", "traits"}
    for key in traits.keys() - _TRAITS.keys():
        raise TypeError(f"@rule has no argument {key!r}: it takes {', '.join(sorted(known))}")
    for column, default in {**(ports or {}), **(classes or {})}.items():
        if not column.isidentifier() or column.startswith("_"):
            raise TypeError(f"the column {column!r} of the rule {name!r} must be one word")
        if not isinstance(default, int | float | str):
            raise TypeError(f"the default of the column {column!r} must be a number or a text")
    traits |= {"ports": dict(ports or {}), "classes": dict(classes or {})}
    traits |= {"data": data, "refuse": refuse, "explain": explain, "figures": figures}
    return declare("rule", name, RULE_ARGUMENTS, **_TRAITS | traits)


def _always(_: Problem) -> bool:
    return True


# What built-in rules state about themselves. For others, the search finds it out by trials.
_TRAITS: dict[str, Any] = {
    "applies": _always,  # whether it is in force in a problem
    "title": None,  # in the list of what was checked; empty for a mere cost
    # Chooses a tour's `speed`, or its `ways` and their `fees`, by which the checker then measures
    # it. What such a rule itself returns only steers the search.
    "decides": None,
    "obstacle": None,  # like `explain`, for why a vessel cannot call at a port
    "order_matters": None,
    "eases": None,  # another call can lessen a breach
    "unit": None,  # from the problem, the breach that one call is apt to cause
}
