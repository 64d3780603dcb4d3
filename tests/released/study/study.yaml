# With its store of format 1, which lacks the later half of the runs, and the full summary.
problem: {distances: distances.csv, vessels: 2}
trials: 8
solver:
  algorithm: {name: elitist, population: 6}
  reruns: 2
  stop: {generations: 5}
grid:
  solver.algorithm.mutation_rate: [0.2, 0.9]
