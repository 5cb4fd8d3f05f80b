def move(position):
    return position.moves[2] if position.step == 0 else 1 / 0
