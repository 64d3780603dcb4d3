"""Comparing numba's compiler flags quickly.

numba compares them for each overload that it tries at each operation, and reads some thirty
properties to do so. That is about a seventh of the time of compiling.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core.compiler import Flags

_DEFAULTS = Flags().values()


def _values(flags: Any) -> dict[str, Any]:
    values: dict[str, Any] = _DEFAULTS | flags._values
    return values


@contextmanager
def quick_flags() -> Iterator[None]:
    usual, Flags.values = Flags.values, _values
    try:
        yield
    finally:
        Flags.values = usual
