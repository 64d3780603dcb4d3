"""How initial solutions are made, and how a genome is cut into tours."""

from typing import get_args

from mga.plugin import Rule

# These encodings make a call of every gene, so they cannot leave a port or a reload unassigned.
_BEYOND = ("several-hubs", "open-ends", "optional-calls", "trips", "cargo-pairs")
ONE_HUB_RULES = tuple(rule for rule in get_args(Rule) if rule not in _BEYOND)

# The features of all problems whose genes are ports, as opposed to a tramp's activities.
PORT_RULES = tuple(rule for rule in get_args(Rule) if rule != "cargo-pairs")
