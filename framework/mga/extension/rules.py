"""Declaring a rule: a function that judges one tour."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal

from mga.compiling import inlined
from mga.extension.arguments import RULE_ARGUMENTS
from mga.extension.declarations import Decorator, declare
from mga.model.needs import OBJECTIVES
from mga.model.problem import Problem

Columns = Mapping[str, float | str]


@inlined
def excess(amount: float) -> float:
    """Return the amount if it is positive by more than a rounding error, and otherwise 0."""
    return amount * 1.0 if amount > 1e-9 else 0.0


@inlined
def charge(cost: float, breach: float = 0.0) -> tuple[float, float]:
    """The result for a rule that adds a cost to a tour, and optionally a breach as well."""
    return cost * 1.0, breach * 1.0


def rule(
    name: str,
    *,
    ports: Columns | None = None,
    classes: Columns | None = None,
    cargo: Columns | None = None,
    data: Callable[..., Any] | None = None,
    refuse: Callable[..., Iterable[str] | str | None] | None = None,
    explain: Callable[..., Iterable[str] | str] | None = None,
    figures: Callable[..., Mapping[str, float]] | None = None,
    **traits: Any,
) -> Decorator:
    """Declare a rule: a function that returns by how much a `tour` breaks it, or a `charge`.

    The function returns 0 for a tour that meets the rule. `ports`, `classes` and `cargo` name the
    columns that it reads, each with its default. The other arguments are optional functions. `data`
    precomputes arrays from the `problem`, and `refuse` gives reasons why no plan can meet the rule.
    `explain` words a breach, and `figures` adds columns to the table of tours. These two may ask
    for the same arguments as the rule, and for `problem`.
    """
    known = inspect.signature(rule).parameters.keys() - {"name", "traits"}
    for key in traits.keys() - _TRAITS.keys():
        raise TypeError(f"@rule has no argument {key!r}: it takes {', '.join(sorted(known))}")
    for column, default in {**(ports or {}), **(classes or {}), **(cargo or {})}.items():
        if not column.isidentifier() or column.startswith("_"):
            raise TypeError(f"the column {column!r} of the rule {name!r} must be one word")
        if not isinstance(default, int | float | str):
            raise TypeError(f"the default of the column {column!r} must be a number or a text")
    traits |= {
        "ports": dict(ports or {}),
        "classes": dict(classes or {}),
        "cargo": dict(cargo or {}),
    }
    traits |= {"data": data, "refuse": refuse, "explain": explain, "figures": figures}
    return declare("rule", name, RULE_ARGUMENTS, **_TRAITS | traits)


def objective(
    name: str,
    *,
    over: Literal["sum", "max"] = "sum",
    ports: Columns | None = None,
    classes: Columns | None = None,
    cargo: Columns | None = None,
    data: Callable[..., Any] | None = None,
) -> Decorator:
    """Declare an objective: a function that returns a tour's value, from 0. It is minimised.

    A plan's value is the `sum` or the `max` over its tours. The function may ask for what a rule on
    whole tours may, and the other arguments are as for `rule`.
    """
    if not isinstance(name, str) or name in OBJECTIVES:
        raise TypeError('the decorator needs a name of its own, as in @objective("waiting")')
    if over not in ("sum", "max"):
        raise TypeError(f"an objective is the 'sum' or the 'max' over the tours, not {over!r}")
    return rule(name, ports=ports, classes=classes, cargo=cargo, data=data, over=over, title="")


def _always(_: Problem) -> bool:
    return True


# Further arguments of `@rule`, for the built-in rules. If any of the last three is not stated, the
# search estimates it on random tours.
_TRAITS: dict[str, Any] = {
    "applies": _always,  # a function of the problem: whether the rule is in force
    "title": None,  # its name in the list of what was checked; empty if it only charges a cost
    # A function that chooses a tour's `speed`, or its `ways` and their `fees`. The checker measures
    # the tour with these, and the rule's own result only guides the search.
    "decides": None,
    "obstacle": None,  # like `explain`, but says why a vessel cannot call at a port
    "over": None,  # of an objective: sum or max
    "order_matters": None,
    "eases": None,  # whether adding a call can reduce the breach
    "unit": None,  # a function of the problem: the typical breach that one call causes
}
