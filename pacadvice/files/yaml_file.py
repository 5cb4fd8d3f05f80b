"""YAML files read into pydantic models, with limits, and with errors that name the line."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from pydantic import BaseModel, ValidationError

from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.reading import read_text

FORMAT = 1
MAX_NESTING = 16
MAX_ALIASES = 100
MAX_VALUES = 10_000  # with aliases written out

Place = Sequence[str | int]


class SettingError(InputError):
    """A bad value, and the keys that lead to it."""

    def __init__(self, message: str, place: Place = ()) -> None:
        super().__init__(message)
        self.place = place

    @classmethod
    def of(cls, error: ValidationError, model: type[BaseModel]) -> "SettingError":
        first = error.errors()[0]
        name = ".".join(str(key) for key in first["loc"])
        if first["type"] == "extra_forbidden":
            word = str(first["loc"][-1])
            return cls(f"unknown setting {word!r}: {suggestion(word, model.model_fields)}", first["loc"])
        cause = first["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if first["type"] not in ("value_error", "missing"):
            cause += f", not {first['input']!r:.40}"
        return cls(f"{name}: {cause}" if name else cause, first["loc"])


@dataclass(frozen=True)
class YamlFile:
    source: str
    content: Mapping[str, Any]
    _root: yaml.Node

    @contextmanager
    def blaming(self, within: Place = ()) -> Iterator[None]:
        """Puts any mistake found inside down to this part of the file."""
        try:
            yield
        except InputError as error:
            raise self.locate(error, within) from None

    def locate(self, error: InputError, within: Place = ()) -> InputError:
        """The error with this file's name, and the line that its keys lead to."""
        node, line = self._root, self._root.start_mark.line
        for key in (*within, *(error.place if isinstance(error, SettingError) else ())):
            if isinstance(node, yaml.MappingNode):
                for name, value in node.value:
                    if name.value == key:
                        node, line = value, name.start_mark.line
            elif isinstance(node, yaml.SequenceNode) and isinstance(key, int):
                node = node.value[key]
                line = node.start_mark.line
        return InputError.at(self.source, line + 1, str(error))


def load_yaml(path: Path) -> YamlFile:
    """A mapping, less its optional `format` key."""
    source, text = str(path), read_text(path)
    try:
        _check_events(text, source)
        loader = yaml.SafeLoader(text)
        root = loader.get_single_node()
        if not isinstance(root, yaml.MappingNode):
            raise InputError.at(source, 1, "expected lines of the form `setting: value`")
        _check_nodes(root, source)
        content = loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        hint = " (put a formula in quotes)" if "tag" in f"{error.problem} {error.context}" else ""
        raise InputError.at(source, line, f"invalid YAML: {error.problem}{hint}") from error
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:  # the last three from bad tags
        raise InputError.at(source, None, f"invalid YAML: {str(error).splitlines()[0]}") from error
    file = YamlFile(source, content, root)
    if (version := content.pop("format", FORMAT)) != FORMAT:
        cause = f"this pacadvice reads format {FORMAT}, not {version!r:.40}: please upgrade"
        raise file.locate(SettingError(cause, ["format"]))
    return file


def _check_events(text: str, source: str) -> None:
    """Before anything is built, as the builder recurses."""
    nesting = aliases = 0
    for count, event in enumerate(yaml.parse(text, yaml.SafeLoader)):
        nesting += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        limits = ((nesting, MAX_NESTING, "levels"), (aliases, MAX_ALIASES, "aliases"), (count, MAX_VALUES, "values"))
        for amount, limit, what in limits:
            if amount > limit:
                line = event.start_mark.line + 1 if event.start_mark else None
                raise InputError.at(source, line, f"more than the limit of {limit:,} {what}")


def _check_nodes(root: yaml.Node, source: str) -> None:
    nodes = [root]
    for node in nodes:
        if len(nodes) > MAX_VALUES:
            raise InputError.at(source, None, f"its aliases make more than the limit of {MAX_VALUES:,} values")
        if isinstance(node, yaml.SequenceNode):
            nodes += node.value
        elif isinstance(node, yaml.MappingNode):
            lines: dict[str, int] = {}
            for key, value in node.value:
                line = key.start_mark.line + 1
                if not key.tag.endswith((":str", ":merge")) or not isinstance(key.value, str):
                    raise InputError.at(source, line, "a setting's name must be a word")
                if key.value in lines:
                    raise InputError.at(source, line, f"{key.value} is already set on line {lines[key.value]}")
                lines[key.value] = line
                nodes.append(value)
