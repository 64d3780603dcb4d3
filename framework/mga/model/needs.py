"""What a feeder's problem adds to the foundation: the work at each port, and an objective."""

import math
from typing import Literal, NamedTuple

Objective = Literal["total", "longest", "cost", "profit"]


class PortNeeds(NamedTuple):
    """What a call at one port involves. Times are hours from the start of the schedule.

    At a hub, `hours` are spent before sailing and the window holds the whole round trip.
    """

    delivery: float = 0
    pickup: float = 0
    draft: float = math.inf
    hours: float = 0
    earliest: float = 0
    latest: float = math.inf
