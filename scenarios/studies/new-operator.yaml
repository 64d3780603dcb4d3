# A template: is your operator better than the built-in ones? Write its name under `mine` in a copy
# of this file, or leave the file as it is:
#
#   mga study new-operator --plugin my_operator.py --set variants.mine.mutation=NAME --out results
about: A new mutation against built-in ones, on the same instances and from the same seeds.
problem:
  generate: paper3  # or your own `ports` and `distances`, as in a scenario
grid:
  problem.generate.ports: [20, 40, 60]
trials: 30
solver:
  algorithm: groups-of-8
  stop: {generations: 1000}  # no `stall`, so that every variant breeds as many offspring
variants:
  mine: {mutation: flip}  # a stand-in; for an operator with two parents, set `crossover`
  flip: {mutation: flip}
  exchange: {mutation: exchange}
