"""One step under the classic rules once more, in doubled coordinates and with none of the product's code."""

from pacadvice.game.classic import classic_ghost, classic_state
from pacadvice.game.rules import State

STEPS = {"N": (-1, 0), "S": (1, 0), "E": (0, 1), "W": (0, -1)}
BACKWARDS = {"N": "S", "S": "N", "E": "W", "W": "E"}


def shifted(maze, point, move, halves):
    """A point counts half cells. It leads round where the maze is over two cells across."""
    moved = [at + halves * step for at, step in zip(point, STEPS[move], strict=True)]
    return tuple(at % (2 * side) if side > 2 else at for at, side in zip(moved, (maze.height, maze.width), strict=True))


def doubled(cell):
    return 2 * cell[0], 2 * cell[1]


def halved(point):
    return point[0] // 2, point[1] // 2


def exits(maze, cell):
    around = {move: halved(shifted(maze, doubled(cell), move, 2)) for move in STEPS}
    return {move: to for move, to in around.items() if to in maze.floor}


def _unpacked(maze, ghost):
    point = shifted(maze, doubled(ghost.cell), ghost.heading, -1) if ghost.between else doubled(ghost.cell)
    return point, ghost.heading, ghost.home, ghost.timer


def _packed(maze, point, heading, home, timer):
    between = bool(point[0] % 2 or point[1] % 2)
    return classic_ghost(halved(shifted(maze, point, heading, 1) if between else point), heading, home, timer, between)


def _touches(maze, point, cell):
    return doubled(cell) in [point, *(shifted(maze, point, move, 1) for move in STEPS)]


def _moves(maze, kind, ghost, pacman):
    point, heading, home, timer = ghost
    ways = [heading] if point[0] % 2 or point[1] % 2 else list(exits(maze, halved(point)))
    ways = [move for move in ways if move != BACKWARDS.get(heading)] or ways
    if not ways:
        yield (point, heading, home, max(0, timer - 1)), 1
        return
    far = {m: sum(abs(at + s - 2 * his) for at, s, his in zip(point, STEPS[m], pacman, strict=True)) for m in ways}
    best = [move for move in ways if far[move] == (max if timer else min)(far.values())]
    greed = 0.8 if kind == "directional" else 0
    for move in ways:
        to = shifted(maze, point, move, 1 if timer else 2)
        if timer == 1:
            to = shifted(maze, to, "N", to[0] % 2)
            to = shifted(maze, to, "E", to[1] % 2)
        yield (to, move, home, max(0, timer - 1)), (1 - greed) / len(ways) + greed * (move in best) / len(best)


def outcomes(rules, state, move):
    maze = rules.maze
    cell = state.pacman if move == "-" else exits(maze, state.pacman)[move]
    pills, points = state.pills - {cell}, 9 if cell in state.pills else -1

    def listed(ghosts, odds, eaten, outcome, end):
        after = State(cell, move, tuple(_packed(maze, *ghost) for ghost in ghosts), pills)
        after = classic_state(after, state.capsules - {cell})
        return [(after._replace(outcome=outcome, ghosts_eaten=eaten, end_reward=end), odds, points + 200 * eaten + end)]

    def reply(ghosts, index, odds, eaten):
        if index == len(ghosts):
            return listed(ghosts, odds, eaten, None, 0)
        found = []
        for ghost, chance in _moves(maze, rules.kinds[index], ghosts[index], cell):
            met = _touches(maze, ghost[0], cell)
            after = [*ghosts[:index], (doubled(ghost[2]), None, ghost[2], 0) if met and ghost[3] else ghost]
            after += ghosts[index + 1 :]
            if met and not ghost[3]:
                found += listed(after, odds * chance, eaten, "loss", -500)
            else:
                found += reply(after, index + 1, odds * chance, eaten + met)
        return found

    ghosts, eaten, catchers = [], 0, 0
    for point, heading, home, timer in (_unpacked(maze, ghost) for ghost in state.ghosts):
        timer, met = 40 if cell in state.capsules else timer, _touches(maze, point, cell)
        eaten, catchers = eaten + (met and timer > 0), catchers + (met and not timer)
        ghosts.append((doubled(home), None, home, 0) if met and timer else (point, heading, home, timer))
    if not pills:
        return listed(ghosts, 1, eaten, "win", 500)
    return listed(ghosts, 1, eaten, "loss", -500 * catchers) if catchers else reply(ghosts, 0, 1, eaten)
