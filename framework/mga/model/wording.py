"""Names, numbers and limits as people read them."""

import math
import re
from collections.abc import Sequence

from mga.model.plan import Tour
from mga.model.problem import Limits, Problem

# Controls, line separators, what reorders or hides text, and what no encoding or XML can hold.
_UNPRINTABLE = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200b\u200e\u200f\u2028-\u202e\u2066-\u2069"
    r"\ud800-\udfff\ufeff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """The text with its control and bidirectional characters written out as escapes."""
    return _UNPRINTABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def shortened(text: str, most: int) -> str:
    shown = printable(text)
    return shown if len(shown) <= most else f"{shown[: most - 1]}…"


def tour_name(position: int, tour: Tour) -> str:
    return f"Tour {position}, {tour.vessel_class}" if tour.vessel_class else f"Tour {position}"


def number(value: float | None, decimals: int | None = None) -> str:
    """With thousands marks; unless told, with the decimals that suit its size, less any zeros."""
    if value is None:
        return ""
    if decimals is not None:
        return f"{value:,.{decimals}f}"
    if abs(value) < 1:
        return f"{value:.4g}"
    return f"{value:,.{1 if abs(value) >= 1000 else 2}f}".rstrip("0").rstrip(".")


def with_unit(length: float, problem: Problem) -> str:
    return quantity(length, problem.unit)


def quantity(value: float, unit: str) -> str:
    return f"{number(value)} {printable(unit)}".rstrip()


def value_unit(problem: Problem) -> str:
    """That of the objective."""
    return problem.currency if problem.counts_money else problem.unit


def cost_title(name: str) -> str:
    return name.replace("-", " ").capitalize()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def span(limits: Limits) -> str:
    """A range in words, or nothing if it limits nothing."""
    low, high = map(number, limits)
    if limits.max == math.inf:
        return f"at least {low}" if limits.min else ""
    if limits.min == limits.max:
        return f"exactly {low}"
    return f"{low} to {high}" if limits.min else f"at most {high}"


def objective_name(objective: str) -> str:
    return {"total": "Total length", "longest": "Longest tour"}.get(objective) or objective.title()


def heading(name: str, unit: str) -> str:
    return f"{name} ({printable(unit)})" if unit else name


def objective_heading(problem: Problem) -> str:
    return heading(objective_name(problem.objective), value_unit(problem))
