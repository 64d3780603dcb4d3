"""A network as a search sees it: arrays that moves change, and the compiled code that values them.

It serves a `LinerProblem` and a feeder's services alike. A move is valued by the few flows that it
touches: `layout.py` prices the services that changed, and `rerouting.py` mends their cargo.
"""
