problem:
  ports: ports.csv
  hub: [West, East]
  currency: EUR
  schedule_starts: 2027-01-04 06:00
  windows_repeat: weekly
  capacity: {TEU: 10, t: 100}
  speed: 12
  cost_per_mile: 2
  fleet:
    - {name: shuttle, count: 1, hub: West, trips: 2, plugs: 4}
    - {name: tramp, count: 2, end: open, plugs: 4, fixed_cost: 25}
  before: [[Cape, Bay]]
  locks: [{vessel: tramp, pin: [Delta]}]
  rules: [{name: reefers, spare: 1}, overtime]
  objective: cost
solver:
  stop: {generations: 60}
  prove: false
