# Wijayaningrum and Mahmudy (2016), Optimization of Ship's Route Scheduling Using Genetic Algorithm
#
# Three vessels make seven calls each, from Surabaya, with the settings that the paper settles on.
# The paper prints only 21 of its 231 distances. The others are estimates: see data/README.md.
name: paper4
problem:
  ports: data/indonesia-ports.csv          # positions, for the map
  distances: data/indonesia-distances.csv  # swap in your own table here
  unit: nm
  hub: Surabaya
  vessels: {min: 3, max: 3}
  calls_per_tour: {min: 7, max: 7}
solver:
  algorithm: {name: elitist, population: 30, crossover_rate: 0.3, mutation_rate: 0.7}
  encoding: permutation-cut
  crossover: one-point
  mutation: exchange
  stop: {generations: 100}
seed: 1
