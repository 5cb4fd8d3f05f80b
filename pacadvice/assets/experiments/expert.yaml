# What each of the expert's ingredients adds. They are taken away at a fixed depth of 12, which is quicker.
format: 1
games: 600
mazes: [small]
ghosts: ["directional,random,random,random"]
agents:
  - {agent: expert, name: depth 4, depth: 4}
  - {agent: expert, name: depth 8, depth: 8}
  - {agent: expert, name: depth 12, depth: 12}
  - {agent: expert, name: "depth 12, no margin", depth: 12, risk_margin: 0, late_risk_margin: 0}
  - {agent: expert, name: "depth 12, no late margin", depth: 12, late_risk_margin: 0}
  - {agent: expert, name: "depth 12, no route", depth: 12, route_weight: 0}
  - {agent: expert, name: "depth 12, no safe rollouts", depth: 12, simulation_advice: null}
