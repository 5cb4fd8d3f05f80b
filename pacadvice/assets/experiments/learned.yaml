# What the shield and the lookahead add to the self-taught agent. `assess` gives the network without the tree.
format: 1
games: 1000
mazes: [small]
ghosts: ["directional,random,random,random"]
agents:
  - {agent: learned, name: no shield, selection_advice: null}
  - {agent: learned, name: one reply, lookahead: 1}
