train: {generate: {name: paper1, ports: 10}, objective: calls-squared}
test: {generate: {name: paper1, ports: 10}, objective: calls-squared}
solver: {algorithm: groups-of-8, penalty: patient, record_diversity: true, stop: {generations: 3}}
vary:
  penalty.step: {low: 0.1, high: 2.0}
  crossover: [merge-crossover, none]
budget: 2
trials: 2
test_trials: 2
