problems:
  few: {generate: {name: paper1, ports: 8, seed: 1}}
  more: {generate: {name: paper1, ports: 12, seed: 2}}
best_known: {few: 10, more: 20}  # made up, for the rows on gaps
trials: 3
solver:
  algorithm: {name: elitist, population: 6}
  stop: {evaluations: 40}
variants:
  published: {}
  keys: {encoding: keys, crossover: blend, mutation: in-turn}
