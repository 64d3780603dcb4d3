"""A broken rule, as a sentence for people and as data for programs."""

from collections.abc import Iterable
from typing import Any, Self


class Violation(str):
    """A sentence that also says which `rule` is broken, where, and by what `amount`.

    `tour` indexes the plan's tours, and `stop` that tour's calls. Each is None if the violation has
    no such place. `ports` holds the numbers of the ports concerned, and `brief` is a short label to
    show beside such a port in a table.
    """

    rule: str
    tour: int | None
    stop: int | None
    amount: float | None
    ports: tuple[int, ...]
    brief: str

    def __new__(
        cls,
        sentence: str,
        rule: str = "",
        tour: int | None = None,
        stop: int | None = None,
        amount: float | None = None,
        ports: Iterable[int] = (),
        brief: str = "",
    ) -> Self:
        violation = super().__new__(cls, sentence)
        violation.rule, violation.tour, violation.stop = rule, tour, stop
        violation.amount, violation.ports, violation.brief = amount, tuple(ports), brief
        return violation

    def changed(self, **changes: Any) -> "Violation":
        return Violation(**{"sentence": str(self), **vars(self), **changes})

    def on_tour(self, tour: int, number: int = 0) -> "Violation":
        """Assign the violation to a tour, and put the tour in front as the sentence's subject."""
        return self.changed(sentence=f"tour {number or tour + 1} {self}", tour=tour)


def as_violation(said: str) -> Violation:
    """Wrap a plain string, which is what plugins and older programs may give."""
    return said if isinstance(said, Violation) else Violation(said)
