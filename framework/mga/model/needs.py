"""What a feeder's problem adds to the foundation: the work at each port, and an objective."""

import math
from typing import NamedTuple

Objective = str  # one of OBJECTIVES, or the name of a plugin's
OBJECTIVES = "total", "longest", "cost", "profit", "co2"
MONEY, LENGTHS = ("cost", "profit"), ("total", "longest")


class PortNeeds(NamedTuple):
    """The cargo, draft limit, duration and time window of a call at one port.

    Times are hours from the start of the schedule. At a hub, `hours` are spent before sailing, and
    the whole round trip must lie within the window.
    """

    delivery: float = 0
    pickup: float = 0
    draft: float = math.inf
    hours: float = 0
    earliest: float = 0
    latest: float = math.inf
