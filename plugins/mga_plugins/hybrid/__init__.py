"""The default solver: a hybrid genetic algorithm, and the operators that it is made of."""
