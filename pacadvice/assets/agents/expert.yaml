# As `both`, but the root allows only the moves most likely to survive a deep horizon.
format: 1
selection_advice: "G !caught"
simulation_advice: "G !caught"
shield: compiled
survival: true
iterations: 60
rollouts: 30
