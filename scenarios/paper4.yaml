# Wijayaningrum and Mahmudy (2016), Optimization of Ship's Route Scheduling Using Genetic Algorithm
name: paper4
about: >
  The genetic algorithm of Wijayaningrum and Mahmudy (2016), with the settings that they settle on.
  Three vessels make seven calls each, from Surabaya. The paper prints only 21 of its 231 distances, and
  the others are our estimates, so its own lengths compare only roughly with these.
references:  # data/README.md tells how the distances were estimated
  The paper's best plan, as printed: 9099
  The same plan, on these distances: 9554
  The proved best, on these distances: 8535.3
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
