"""How a value misses its limits."""

from collections.abc import Iterator

from mga.foundation.limits import Limits, exceeds, slack


def breaches(value: float, limits: Limits) -> Iterator[str]:
    if value < limits.min - slack(limits.min):
        yield f"{value:.10g}, under the minimum of {limits.min:.10g}"
    if exceeds(value, limits.max):
        yield f"{value:.10g}, over the maximum of {limits.max:.10g}"
