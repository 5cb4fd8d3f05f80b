"""Finds the conditions on a model's variables in the text of a temporal formula, such as `fuel=0` in `G !(fuel=0)`.

Only their extent is found here. Their meaning is the model's business.
"""

import re

_TOKEN = re.compile(
    r"""
    (?P<connective> <-> | <=> | -> | => | <> )
    | (?P<relation> != | <= | >= | [=<>] )
    | (?P<arithmetic> [-+*^%] | /(?!\\) )
    | (?P<number> \d*\.\d+(?:[eE][-+]?\d+)? | \d+(?:[eE][-+]?\d+)? )
    | (?P<name> [^\W\d]\w* )
    | (?P<quoted> "[^"\n]*" | '[^'\n]*' )
    | \S
    """,
    re.VERBOSE,
)
# A word for an operator, with its bound if it has one. `N` and `W` are left out, as models often name constants so.
_OPERATOR = re.compile(
    r"""
    ( ([Ww]X|[XFG])+ | [URV] | always | eventually | next | until | release
      | not | NOT | and | AND | or | OR | implies | iff ) \b (?!\s*!?=) (\s*[<>]=?\s*\d+)?
    | (\[\]|<>|[□◇○]) (\s*[<>]=?\s*\d+)?
    """,
    re.VERBOSE,
)
_FUNCTIONS = ("min", "max", "floor", "ceil", "round", "pow", "mod", "log", "func")


def find_conditions(text: str) -> dict[int, str]:
    """Returns each comparison, each `(a ? b : c)` and each label in single quotes, by the column where it begins."""
    scanner, found, index = _ConditionScanner(text), {}, 0
    tokens = scanner.tokens
    while index < len(tokens):
        column = tokens[index].start()
        if operator := _OPERATOR.match(text, column):
            index = sum(token.start() < operator.end() for token in tokens)
        elif end := scanner.end_of_condition(index):
            found[column] = text[column : tokens[end - 1].end()]
            index = end
        else:
            index += 1
    return found


class _ConditionScanner:
    """Each method takes the index of a token, and returns the index after what begins there, or None."""

    def __init__(self, text: str) -> None:
        self.tokens = list(_TOKEN.finditer(text))

    def end_of_condition(self, start: int) -> int | None:
        end = self._end_of_sum(start)
        if end is None:
            return None
        is_comparison = False
        while self._kind(end) == "relation" and (further := self._end_of_sum(end + 1)):
            end, is_comparison = further, True
        if is_comparison:
            return end
        if self._word(start).startswith("'") and self._kind(start) == "quoted":
            return start + 1
        return self._end_of_group(start) if self._is_conditional(start) else None

    def _end_of_sum(self, start: int) -> int | None:
        end = self._end_of_operand(start)
        while end and self._kind(end) == "arithmetic" and (further := self._end_of_operand(end + 1)):
            end = further
        return end

    def _end_of_operand(self, start: int) -> int | None:
        while self._word(start) == "-":
            start += 1
        if self._word(start) in _FUNCTIONS and self._word(start + 1) == "(":
            return self._end_of_group(start + 1)
        return start + 1 if self._kind(start) in ("number", "name", "quoted") else self._end_of_group(start)

    def _end_of_group(self, start: int) -> int | None:
        if self._word(start) != "(":
            return None
        depth = 0
        for index in range(start, len(self.tokens)):
            depth += {"(": 1, ")": -1}.get(self._word(index), 0)
            if not depth:
                return index + 1
        return None

    def _is_conditional(self, start: int) -> bool:
        """Whether a pair of brackets begins here that has a `?` directly inside it."""
        index, end = start + 1, self._end_of_group(start) or start
        while index < end and self._word(index) != "?":
            index = self._end_of_group(index) or index + 1
        return index < end

    def _word(self, index: int) -> str:
        return self.tokens[index][0] if index < len(self.tokens) else ""

    def _kind(self, index: int) -> str | None:
        return self.tokens[index].lastgroup if index < len(self.tokens) else None
