# The shield prunes the moves that let the ghosts force a capture.
format: 1
selection_advice: "G !caught"
simulation_advice: null
