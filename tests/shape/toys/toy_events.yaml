powerspec: 1
design: {kind: toy_events}
alpha: 0.05
effect: 0.7
calculations:
  main: {power: 0.8, solve: events, grid: {effect: [0.5, 0.7, 1.5]}}
  given: {events: 200, solve: power, grid: {events: [50, 200]}}
  looks: {power: 0.8, solve: events, interim: {at: [0.25, 0.5, 0.75], spending: pocock}}
