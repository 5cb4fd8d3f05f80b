# The examples offered in the window. docs/advice.md gives the measured effect of each.
format: 1
No contact: "G !caught"
Keep your distance: "G !near(1)"
Stay out of dead ends: "G (!caught & !dead_end)"
Eat within the horizon: "G !caught & F ate"
Never turn back: "G (!caught & !reversed)"
