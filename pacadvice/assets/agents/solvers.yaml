# As `both`, with solvers at every node as in the paper.
format: 1
selection_advice: "G !caught"
simulation_advice: "G !caught"
shield: qbf
sampler: sat
