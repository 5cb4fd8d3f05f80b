format: 1
agent: both
name: cautious
advice: "G !near(1)"
iterations: 300
