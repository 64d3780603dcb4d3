problem:
  trade: liner
  ports: ports.csv
  cargo: cargo.csv
  fleet:
    - {name: Small, count: 3, capacity: 300, speed: 14, min_speed: 10, max_speed: 16, daily_cost: 4000, fuel_at_sea: 15}
  port_hours: 12
  transfer_hours: 24
  repeated_calls: 1
  fuel_price: 600
  co2_price: 70
  locks: [{tour: [East, South]}]
solver:
  mutation: swap-calls
  stop: {generations: 20}
