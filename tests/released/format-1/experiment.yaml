format: 1
games: 2
mazes: [pincer]
agents: [{agent: both, iterations: 10}]
