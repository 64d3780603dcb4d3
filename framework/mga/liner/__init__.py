"""The liner trade: repeating services, which share ports and choose the cargo that they carry.

A `LinerProblem` has cargo from any port to any other, which may change ship. A feeder's problem
with `service_every`, `rejection_cost` or `objective: profit` is the case in which every service
passes a hub, and all cargo goes to or from one. One search serves both, through `network.py`.
A plan for the hub case states each call's quantities in place of paths, so it has its own check.
"""
