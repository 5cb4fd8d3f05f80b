"""The course: lessons that lead from the game to the paper's table, for the window and the site."""
