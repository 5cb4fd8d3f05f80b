# The paper's table, and its control: plain search given the thinking time of `both`.
format: 1
games: 100
agents: [plain, selection, simulation, both]
parts:
  - mazes: [small]
    ghosts: [random, "directional,random,random,random"]
  - mazes: [small]
    agents: [{agent: plain, name: "plain, same time", same_time_as: both}]
  - mazes: [large]
    agents: [plain, both]
