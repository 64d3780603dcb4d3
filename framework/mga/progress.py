"""How long work tells its caller how far it has come."""

from collections.abc import Callable

# Is given the stage in words, and the share of it that is done.
Progress = Callable[[str, float], None]


def silent(message: str, fraction: float) -> None:
    """The progress report of a caller who wants none."""
