# Strength against thinking time.
format: 1
games: 100
mazes: [small]
agents: [plain, selection, simulation, both]
settings:
  - {iterations: 10}
  - {iterations: 30}
  - {iterations: 100}
  - {iterations: 300}
