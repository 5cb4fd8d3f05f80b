# What a deeper shield does to `both`, with and without a fallback for positions in which no move is safe.
format: 1
games: 200
mazes: [small]
ghosts: [random, "directional,random,random,random"]
agents:
  - {agent: both, name: "depth 3, all"}
  - {agent: both, name: "depth 3, longest", fallback: longest}
  - {agent: both, name: "depth 6, all", depth: 6, shield: compiled}
  - {agent: both, name: "depth 6, longest", depth: 6, fallback: longest, shield: compiled}
  - {agent: both, name: "depth 10, all", depth: 10, shield: compiled}
  - {agent: both, name: "depth 10, longest", depth: 10, fallback: longest, shield: compiled}
