problem:
  ports: ports.csv
  fleet:
    - {name: Feeder, count: 3, capacity: 450, speed: 12, min_speed: 9, max_speed: 14, daily_cost: 5000, fuel_at_sea: 19}
  port_hours: 24
  fuel_price: 600
  trips: 2
  service_every: 168
  rejection_cost: 20
  objective: profit
solver:
  stop: {generations: 5}
