"""The encoding, the operators and the annealing for tramp ships."""
