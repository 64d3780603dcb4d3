"""The data model: the `Problem` that is to be solved, and the `Plan` that solves it."""
