MOVE = "E"
