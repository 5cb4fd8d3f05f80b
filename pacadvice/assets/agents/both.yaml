# The shield and safe rollouts together.
format: 1
selection_advice: "G !caught"
simulation_advice: "G !caught"
