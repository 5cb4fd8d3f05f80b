# Only rollouts without contact are averaged.
format: 1
selection_advice: null
simulation_advice: "G !caught"
