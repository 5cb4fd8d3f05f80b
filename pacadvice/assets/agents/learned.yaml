# The shield, and a learned value at the leaves in place of rollouts.
format: 1
selection_advice: "G !caught"
simulation_advice: null
learned: true
iterations: 6
shield: compiled
exploration: 10
