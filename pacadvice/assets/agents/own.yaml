# What surrounds a user's own agent: the shield that judges its moves, and the seconds that it has for each.
selection_advice: G !caught
simulation_advice: G !caught
shield: compiled
time_limit: 10
