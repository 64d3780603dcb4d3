"""The compiled core: genomes, the fitness kernel, and calls to components through pointers."""
