"""The solver for liner networks and for a feeder's services: an annealing, and its moves."""
