"""What a ship has done and promised by the time that its plan is made again."""

from typing import NamedTuple

from mga.foundation.geography import Way

# A feeder's call goes by the name of its port. A tramp's goes by its activity, and 0 is its start.
CallKey = str | int


class Logged(NamedTuple):
    """A stop that can no longer change: it was made, or the ship is on its way there."""

    call: CallKey
    arrival: float
    begins: float
    departure: float | None  # None at a hub where the tour may either end or go on
    way: Way | None = None  # of the leg to it


class Commitment(NamedTuple):
    """One ship's part of an earlier plan. A class with a commitment has just that ship."""

    number: int  # of its tour, which it keeps
    now: float
    log: tuple[Logged, ...] = ()  # from the tour's start on; empty if it has not begun
    # The calls after the log whose cargo is aboard: a feeder's deliveries, or a tramp's discharges.
    aboard: tuple[CallKey, ...] = ()
    is_cut_short: bool = False  # It drops out at the end of its log, which strands what is aboard.
    # The port that a tramp reaches after its log with nothing to do there, and when.
    bound_for: tuple[str, float] | None = None
    promises: tuple[tuple[CallKey, float], ...] = ()  # its calls still to come, with their arrivals
    move_cost: float = 0  # for each of those that another ship makes
    slip_cost: float = 0  # for each hour by which one is reached later

    @property
    def fixed(self) -> tuple[CallKey, ...]:
        """The stops with which a search's tour must begin. Stranded calls stay on their ship."""
        return *(stop.call for stop in self.log), *self.aboard * self.is_cut_short

    @property
    def own(self) -> tuple[CallKey, ...]:
        """The calls that no other ship can make."""
        return *(stop.call for stop in self.log[1:]), *self.aboard


NO_COMMITMENT = Commitment(0, 0.0)


class Stranded(NamedTuple):
    """Cargo on a ship that has dropped out."""

    call: CallKey  # the call that would have landed it, or else the one that picked it up
    cargo: str  # in words
    quantity: float
    is_pickup: bool = False
