"""The DEAP toolbox, where the parts of a search meet."""
