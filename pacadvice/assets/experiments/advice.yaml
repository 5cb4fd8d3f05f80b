# What each example of advice does to `both`. The window offers those that are for both kinds of advice.
format: 1
games: 100
mazes: [small]
agents:
  - {name: no contact, advice: "G !caught"}
  - {name: keep your distance, advice: "G !near(1)"}
  - {name: stay out of dead ends, advice: "G (!caught & !dead_end)"}
  - {name: eat within the horizon, simulation_advice: "G !caught & F ate"}
  - {name: never turn back, advice: "G (!caught & !reversed)"}
