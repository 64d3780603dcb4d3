problem:
  ports: ports.csv
  fleet: [{name: Coaster, count: 3, capacity: 8, speed: 10, daily_cost: 2400, fuel_at_sea: 12}]
  fuel_price: 500
  objective: cost
  now: 5
  move_cost: 100
  slip_cost: 10
  late_cost: 50
solver:
  start: sailed.csv
  stop: {generations: 20}
