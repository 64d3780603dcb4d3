# A container line among 14 Indonesian ports: the weekly services and transshipments that earn most.
#
# Cargo, rates, tariffs, vessels and prices are illustrative: they were made up for this example.
name: indonesia-liner
problem:
  trade: liner
  ports: data/indonesia-liner-ports.csv
  distances: data/indonesia-distances.csv
  cargo: data/indonesia-liner-cargo.csv
  unit: nm
  fleet:
    - {name: River feeder, count: 4, capacity: 250, draft: 5.5, speed: 11, min_speed: 8, max_speed: 12, daily_cost: 4000, fuel_at_sea: 9, fuel_in_port: 1}
    - {name: Coaster, count: 5, capacity: 500, draft: 7.5, speed: 13, min_speed: 9, max_speed: 15, daily_cost: 6000, fuel_at_sea: 17, fuel_in_port: 2}
    - {name: Mainliner, count: 4, capacity: 1000, draft: 9.5, speed: 16, min_speed: 11, max_speed: 18, daily_cost: 10000, fuel_at_sea: 32, fuel_in_port: 3}
  fuel_price: 600
  service_every: 168
  transfer_hours: 48
  rejection_cost: 50
  objective: profit
