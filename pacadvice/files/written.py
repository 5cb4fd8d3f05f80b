"""Values as people write them. What `no`, `010` or `1e3` means depends on the setting that it is given for."""

import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationInfo, field_validator

_TRUTHS = dict.fromkeys(["true", "yes", "on"], True) | dict.fromkeys(["false", "no", "off"], False)
_NOTHING = ("none", "null", "off", "no")
_NUMBER = re.compile(r"[-+]?(\d[\d_]*\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+", re.ASCII)
_OTHER_BASE = re.compile(r"0x[0-9a-f]+|0b[01]+")


class Written(str):
    """A value from a file, not yet read as any type."""


class Form(BaseModel):
    """Strict about the values of programs, and understanding about those that are `Written`."""

    model_config = ConfigDict(extra="forbid", strict=True)

    @field_validator("*", mode="before")
    @classmethod
    def _understand(cls, value: Any, info: ValidationInfo) -> Any:
        wanted = list(_alternatives(cls.model_fields[info.field_name or ""].annotation))
        if isinstance(value, str) and (word := value.strip().lower()) in wanted:
            return word
        return _meaning(value, wanted) if isinstance(value, Written) else value


def number(text: str) -> int | float | None:
    """A whole number wherever it is one."""
    word = text.strip().lower()[:400]
    if word.endswith("%"):
        return None if (share := number(word[:-1])) is None else share / 100
    if _OTHER_BASE.fullmatch(word):
        return int(word, 0)
    if not _NUMBER.fullmatch(word):
        return None
    word = word.replace("_", "")
    if word.lstrip("+-").isdigit():
        return int(word)
    return int(value) if (value := float(word)).is_integer() else value


def _meaning(text: Written, wanted: list[Any]) -> Any:
    word = text.strip().lower()
    if type(None) in wanted and word in _NOTHING:
        return None
    if bool in wanted and word in _TRUTHS:
        return _TRUTHS[word]
    if int in wanted and _THOUSANDS.fullmatch(word):  # in a fraction the comma could be a decimal one
        word = re.sub("[, ]", "", word)
    if int in wanted and re.fullmatch(r"\d+\.\d{3}", word):  # and here the point could mark thousands
        return str(text)
    if (int in wanted or float in wanted) and (value := number(word)) is not None:
        return value
    return str(text)


def _alternatives(annotation: Any) -> Iterator[Any]:
    """The types and the literal words that an annotation admits."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from arguments
    elif origin in (None, list, dict):
        yield annotation
    else:
        for argument in arguments[:1] if origin is Annotated else arguments:
            yield from _alternatives(argument)
