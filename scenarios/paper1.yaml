# Romanuke, Romanov and Malaksiano (2023), doi:10.20535/SRIT.2308-8893.2023.2.08
name: paper1
about: >
  The genetic algorithm of Romanuke, Romanov and Malaksiano (2023) plans tours through 45 random ports.
  As the paper recommends, it runs four times, and the shortest plan is kept. Each row is one run, with
  its own penalty for broken limits and its own random numbers. The rows differ mostly by those numbers:
  the limits are so loose that a single tour is best, as in all of the paper's solutions. To measure the
  penalties, use `mga study paper1`. The paper's example has other random ports, and gives 289 to 301.
problem:
  generate: {name: paper1, ports: 45, vessels: 2, seed: 1}
solver:
  algorithm: {name: groups-of-8, population: 80}
  encoding: split-vector
  mutation: flip
  crossover: {name: merge-crossover, merge_probability: 0.05}
  # Each group's best has one offspring for each recipe. A step is `mutate` or `mate`, which are
  # the two operators above, or the name of any other operator.
  recipes:
    - []
    - [mutate]
    - [swap]
    - [slide]
    - [mate]
    - [mutate, mate]
    - [swap, mate]
    - [slide, mate]
  prng: mersenne-twister
  stop: {generations: 3600, stall: 720}
  variants:
    rate 1: {penalty: {name: constant, rate: 1}}
    rate 100: {penalty: {name: constant, rate: 100}}
    alpha 1.01: {penalty: {name: increasing, alpha: 1.01}}
    alpha 0.999945: {penalty: {name: decreasing, alpha: 0.999945}}
seed: 1
