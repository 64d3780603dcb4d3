"""The simulated annealing of the default solver, by ruin and recreate."""
