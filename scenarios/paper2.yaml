# Kuznetsov and Popov (2020), doi:10.12716/1001.14.04.28
#
# The chimerical GA with the recommended strategy: a population of twice the ports, and 15%
# mutation. The ports lie on a circle, so the optimum is known, and reaching it ends the run.
# `keep_parent: true` usually gets there much sooner, but some runs then stick for good.
name: paper2
problem:
  generate: {name: circle, ports: 20}
solver:
  algorithm: {name: chimerical, strategy: 3, keep_parent: false}
  stop: {target: optimum, generations: 5000000}
seed: 1
