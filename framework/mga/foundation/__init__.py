"""The typed parts that every trade's problem is built from: geography, fleet, cargo, tariffs."""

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
    notes: tuple[str, ...]  # remarks for the user on how the input was read
    conversions: tuple[str, ...]  # the unit conversions that were made while reading it
