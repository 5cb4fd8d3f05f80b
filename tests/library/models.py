"""Small models for the library's tests."""

import csv
from pathlib import Path

CASES = Path(__file__).parents[1] / "worlds" / "cases"

RING = """
%%%%%%
%P  o%
% %% %
%. .G%
%%% %%
%%%%%%
"""

# A cart crosses a bridge. After each of its moves the wind blows, which is a forced transition.
BRIDGE = """
mdp
const int N;
module cart
  x : [0..N] init 0;
  turn : bool init true;
  fast : bool init false;
  wet : bool init false;
  [walk] turn & x<N & !wet -> 0.5:(x'=x+1)&(turn'=false)&(fast'=false) + 0.5:(turn'=false)&(fast'=false);
  [run] turn & x<N & !wet -> (x'=x+1)&(turn'=false)&(fast'=true);
  [] !turn -> (fast?0.1:0):(wet'=true)&(turn'=true) + (fast?0.9:1):(turn'=true);
endmodule
label "wet" = wet;
label "over" = x=N & turn & !wet;
label "fast" = fast;
rewards "moves" turn : 1; endrewards
rewards "effort" [run] true : 3; [walk] true : 1; endrewards
"""


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def rows_of(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


class Cliff:
    start = "start"

    def actions(self, state):
        return {"start": ["short", "long"], "path": ["on"]}.get(state, [])

    def transitions(self, state, action):
        short = [(0.9, "home", 10), (0.1, "fallen", 0)]
        return {"short": short, "long": [(1.0, "path", 0)], "on": [(1.0, "home", 5)]}[action]

    def labels(self, state):
        return {state}


class Coin:
    """It can only be sampled."""

    start = 1

    def actions(self, coins):
        return ["bet", "keep"] if 0 < coins < 3 else []

    def sample(self, coins, action, rng):
        return (coins + rng.choice([-1, 1]) if action == "bet" else 3), 0.0

    def labels(self, coins):
        return {"broke"} if coins == 0 else set()
