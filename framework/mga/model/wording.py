"""Names, numbers and limits as people read them."""

import math
import re
from collections.abc import Sequence

from mga.foundation.openings import DAY, WEEK
from mga.model.clock import local_time
from mga.model.needs import LENGTHS, MONEY
from mga.model.plan import Tour
from mga.model.problem import Limits, Problem, objectives_in

# These are control characters, line separators, marks that reorder or hide text, and code points
# that no encoding or XML file can hold.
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


def tour_name(position: int, tour: Tour, kind: str = "Tour") -> str:
    name = f"{kind} {tour.number or position}"
    return f"{name}, {tour.vessel_class}" if tour.vessel_class else name


def kind_of_tour(problem: Problem) -> str:
    return "Service" if problem.service_every else "Tour"


def number(value: float | None, decimals: int | None = None) -> str:
    """A number with thousands marks. By default it has as many decimals as suit its size."""
    if value is None:
        return ""
    if decimals is not None:
        return f"{value:,.{decimals}f}"
    if abs(value) < 1:
        return f"{value:.4g}"
    return f"{value:,.{1 if abs(value) >= 1000 else 2}f}".rstrip("0").rstrip(".")


def decimals_for(unit: str, largest: float) -> int | None:
    """Whole miles, tenths of an hour and whole money, unless the figures are too small for that."""
    if unit == "h":
        return 1 if abs(largest) >= 1 else None
    unit = unit.partition(" every ")[0]
    is_money = len(unit) == 3 and unit.isupper() and unit not in ("TEU", "FFE", "FEU")
    least = 100 if unit in ("nm", "km", "miles") else 1000 if is_money else math.inf
    return 0 if least <= abs(largest) < math.inf else None


def rounded(value: float, unit: str) -> str:
    """A figure for a summary. A message about a limit needs the digits of `quantity`."""
    return quantity(
        value if (places := decimals_for(unit, value)) is None else round(value, places), unit
    )


def with_unit(length: float, problem: Problem) -> str:
    return rounded(length, problem.unit)


def quantity(value: float, unit: str) -> str:
    return f"{number(value)} {printable(unit)}".rstrip()


def duration_in_words(hours: float) -> str:
    if hours < 1 / 60:
        return "under a minute" if hours else "0 hours"
    return counted(round(60 * hours), "minute") if hours < 1.5 else f"{number(hours)} hours"


def time_in_words(problem: Problem, hour: float, port: int | None = None) -> str:
    """A time such as "on Thu 18:45", by the port's clock. From day 7 on, it has the date too."""
    if moment := local_time(problem, hour, port):
        return f"on {moment:%a %H:%M}" if hour < WEEK - DAY else f"on {moment:%a %d %b %H:%M}"
    return f"at hour {number(hour)}"


def value_unit(problem: Problem, objective: str = "") -> str:
    """The unit of an objective, by default the first."""
    objective = objective or problem.objective
    units = dict.fromkeys(MONEY, problem.currency) | dict.fromkeys(LENGTHS, problem.unit)
    return (units | {"co2": "t"}).get(objective, "")


def counted_as(problem: Problem) -> str:
    """What prizes and the like count as, unless an objective is money."""
    if {*objectives_in(problem)} & {*MONEY}:
        return ""
    return "tonnes of CO2" if problem.objective == "co2" else "lengths"


def cost_title(name: str) -> str:
    return name.replace("-", " ").capitalize()


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def span(limits: Limits) -> str:
    """A range in words, or an empty string if it has no limits."""
    low, high = map(number, limits)
    if limits.max == math.inf:
        return f"at least {low}" if limits.min else ""
    if limits.min == limits.max:
        return f"exactly {low}"
    return f"{low} to {high}" if limits.min else f"at most {high}"


def objective_name(objective: str) -> str:
    return {"total": "Total length", "longest": "Longest tour", "co2": "CO2"}.get(
        objective
    ) or objective.title()


def objective_in_words(objective: str) -> str:
    return "CO2" if objective == "co2" else objective_name(objective).lower()


def unit_in(title: str) -> str:
    """The unit that `heading` has put in a title."""
    return "h" if "hours" in title.lower() else title.removesuffix(")").partition(" (")[2]


def heading(name: str, unit: str) -> str:
    return f"{name} ({printable(unit)})" if unit else name


def objective_heading(problem: Problem, objective: str = "") -> str:
    return heading(objective_name(objective or problem.objective), value_unit(problem, objective))
