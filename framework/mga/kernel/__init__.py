"""The compiled building blocks of a search: genomes, fitness, and the steps of an algorithm."""
