# The search without advice. Every setting not named here has its default.
format: 1
selection_advice: null
simulation_advice: null
