# With its complete store of format 1, and its summary.
problems:
  file: {distances: distances.csv, vessels: 2}
  drawn: {generate: {name: paper3, ports: 9}}
seeds: separate
solver:
  algorithm: {name: elitist, population: 6}
  stop: {generations: 5}
variants:
  plain: {}
  mine: {mutation: swap-ends}
experiments:
  few: {trials: 2, measure: penalised}
  more:
    trials: 5
    variants: {plain: {}, mine: {mutation: swap-ends}, twice: {reruns: 2}}
