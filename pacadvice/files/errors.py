"""The error for a user's mistake."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something a user gave us cannot be used. The message is written for them."""

    @classmethod
    def at(cls, source: str, line: int | None, cause: str) -> "InputError":
        return cls(f"{source}, line {line}: {cause}" if line else f"{source}: {cause}")


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown word: the likeliest one meant, or else all of them."""
    choices = list(known)
    close = get_close_matches(word.lower(), choices, n=1)
    return f"did you mean {close[0]}?" if close else f"choose from {', '.join(choices)}"
