"""Lets a program that stays open, such as the desk, measure the same ports only once.

A survey of the whole world holds about 100 MB, so a command that runs once does not keep it.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

_MOST_KEPT = 8
_kept: ContextVar[dict[Hashable, Any] | None] = ContextVar("kept", default=None)
_Found = TypeVar("_Found")


@contextmanager
def remembering_distances() -> Iterator[None]:
    outer = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(outer)


def remembered(key: Hashable, measure: Callable[[], _Found]) -> _Found:
    """What was least recently asked for is forgotten first."""
    if (kept := _kept.get()) is None:
        return measure()
    found: _Found | None = kept.pop(key, None)
    found = measure() if found is None else found
    kept[key] = found
    for old in list(kept)[:-_MOST_KEPT]:
        kept.pop(old, None)
    return found
