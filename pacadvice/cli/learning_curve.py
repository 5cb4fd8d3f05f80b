"""A learning curve in the terminal."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console, Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from pacadvice.agents.learning.training import TrainingProgress
from pacadvice.cli.progress import status_lines
from pacadvice.views.wording import training_report

_ROWS = 10


def chart(progress: TrainingProgress) -> str:
    """Draw the share of games that the network wins without a search, from the start of the training on."""
    lines = [
        f"{100 * row // _ROWS:3} % |"
        + "".join("#" if point.win_rate * _ROWS >= row - 0.5 else " " for point in progress.curve)
        for row in range(_ROWS, 0, -1)
    ]
    return "\n".join([*(line.rstrip() for line in lines), training_report(progress)])


@contextmanager
def showing_progress() -> Iterator[Callable[[TrainingProgress], None]]:
    """Yield a function that shows progress on standard error: as a live chart in a terminal, or else as lines."""
    console, status = Console(stderr=True), "compiling the trainer, or loading it"
    if console.is_terminal:
        with Live(Text("Compiling the trainer, or loading it…"), console=console, transient=True) as live:
            yield lambda progress: live.update(Group(Text(chart(progress)), ProgressBar(1, progress.done, width=48)))
        return

    def update_status(progress: TrainingProgress) -> None:
        nonlocal status
        status = f"{progress.done:.0%}: {training_report(progress).rstrip('.')}"

    with status_lines(lambda: status):
        yield update_status
