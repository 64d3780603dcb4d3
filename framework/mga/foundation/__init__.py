"""What the problems of every trade are made of. Each trade's own room builds on these."""

from typing import NamedTuple

from mga.foundation.cargo import Cargo
from mga.foundation.fleet import Fleet
from mga.foundation.geography import Geography
from mga.foundation.tariffs import Tariffs


class Foundation(NamedTuple):
    """The typed parts of a problem. A trade adds its own limits and its objective."""

    geography: Geography
    fleet: Fleet
    cargo: tuple[Cargo, ...]
    tariffs: Tariffs
    notes: tuple[str, ...]  # what a user should know about how the input was read
    conversions: tuple[str, ...]  # the units that were converted in reading it
