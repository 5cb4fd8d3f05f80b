"""Reading YAML files into pydantic schemas, with limits on their size, and with errors that name the line.

Scalars stay text until a schema reads them, because what `no`, `010` or `1e3` means depends on the setting.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from types import NoneType
from typing import Any, get_args

import yaml
from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, ValidationInfo, field_validator

from pacadvice.files.errors import InputError, suggestion
from pacadvice.files.reading import read_text

FORMAT = 1
MAX_NESTING = 16
MAX_ALIASES = 100
MAX_VALUES = 10_000  # with aliases written out

# A formula may begin with `!` or `[]`, which YAML reads as syntax. Such a line is quoted before it is parsed.
_FORMULA_LINE = re.compile(
    r"""^(?P<key>[ -]*[\w -]*advice *: +)(?P<formula>(?:!(?!!(?:str|null)\b)|\[\])[^#{}\n]*?)(?= +#| *$)""",
    re.MULTILINE | re.IGNORECASE,
)
_QUOTE_IT = "put a formula in quotes"

_NULLS = ("none", "null", "off", "no")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")
# pydantic would read 1.000, which may mean a thousand, as one, and the range 0-9 as minus nine.
_DOUBTFUL_INTEGER = re.compile(r"\.000$|\d-")

KeyPath = Sequence[str | int]


class RawScalar(str):
    """The text of a YAML scalar, not yet converted to any type."""

    def converted(self, annotation: Any) -> Any:
        """Have pydantic read the text as this type. What it cannot read stays text, for validation to report."""
        text, types = str(self), (annotation, *get_args(annotation))
        if NoneType in types and text.strip().lower() in _NULLS:
            return None
        if int in types and _THOUSANDS.fullmatch(text):  # for a float, the comma could be a decimal comma
            text = text.replace(",", "")
        with suppress(ValidationError):
            value = TypeAdapter(annotation).validate_python(text)
            if not (isinstance(value, int) and _DOUBTFUL_INTEGER.search(text)):
                return value
        return self


class ConfigSchema(BaseModel):
    """A base for settings. It converts strings from YAML to the field's type, and validates other values strictly."""

    model_config = ConfigDict(extra="forbid", strict=True)

    @field_validator("*", mode="before")
    @classmethod
    def _convert_field(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, RawScalar):
            return value.converted(cls.model_fields[info.field_name or ""].annotation)
        return value


class SettingError(InputError):
    """An invalid setting, with the keys that lead to it in its file."""

    def __init__(self, message: str, keys: KeyPath = ()) -> None:
        super().__init__(message)
        self.keys = keys

    @classmethod
    def of(cls, error: ValidationError, schema: type[BaseModel]) -> "SettingError":
        first = error.errors()[0]
        name = ".".join(str(key) for key in first["loc"])
        if first["type"] == "extra_forbidden":
            word = str(first["loc"][-1])
            return cls(f"unknown setting {word!r}: {suggestion(word, schema.model_fields)}", first["loc"])
        cause = first["msg"].removeprefix("Value error, ").replace("Input should", "should")
        if first["type"] not in ("value_error", "missing"):
            cause += f", not {first['input']!r:.40}"
        return cls(f"{name}: {cause}" if name else cause, first["loc"])


@dataclass(frozen=True)
class YamlFile:
    """The content of a YAML file, with the nodes that give the line of each setting."""

    source: str
    content: Mapping[str, Any]
    _root: yaml.Node

    @contextmanager
    def locating_errors(self, within: KeyPath = ()) -> Iterator[None]:
        """Give any InputError raised in the block the name of this file, and the line of the keys `within`."""
        try:
            yield
        except InputError as error:
            raise self.locate(error, within) from None

    def locate(self, error: InputError, within: KeyPath = ()) -> InputError:
        """Return the error with this file's name, and the line that its keys lead to."""
        node, line = self._root, self._root.start_mark.line
        for key in (*within, *(error.keys if isinstance(error, SettingError) else ())):
            if isinstance(node, yaml.MappingNode):
                for name, value in node.value:
                    if name.value == key:
                        node, line = value, name.start_mark.line
            elif isinstance(node, yaml.SequenceNode) and isinstance(key, int):
                node = node.value[key]
                line = node.start_mark.line
        return InputError.at(self.source, line + 1, str(error))


class _RawScalarLoader(yaml.SafeLoader):
    """Leaves values as they were written, where YAML 1.1 would take `no` for false and `010` for eight."""

    def resolve(self, kind: Any, value: Any, implicit: Any) -> str:
        tag: str = super().resolve(kind, value, implicit)
        return tag if kind is not yaml.ScalarNode or tag.endswith((":null", ":merge")) else self.DEFAULT_SCALAR_TAG

    def construct_raw_scalar(self, node: yaml.ScalarNode) -> RawScalar:
        return RawScalar(self.construct_scalar(node))


_RawScalarLoader.add_constructor(_RawScalarLoader.DEFAULT_SCALAR_TAG, _RawScalarLoader.construct_raw_scalar)


def load_yaml(path: Path) -> YamlFile:
    """Load a file that holds a mapping. Its optional `format` key is checked and removed."""
    source, text = str(path), _FORMULA_LINE.sub(_quoted, read_text(path))
    try:
        _check_events(text, source)
        loader = _RawScalarLoader(text)
        root = loader.get_single_node()
        if not isinstance(root, yaml.MappingNode):
            raise InputError.at(source, 1, "expected lines of the form `setting: value`")
        _check_nodes(root, source)
        content = loader.construct_document(root)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        suspect = text.split("\n")[line - 1] if line else ""
        hint = f" ({_QUOTE_IT})" if re.search("advice|!", suspect) else ""
        raise InputError.at(source, line, f"invalid YAML: {error.problem}{hint}") from error
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, LookupError, AttributeError) as error:  # the last three from bad tags
        raise InputError.at(source, None, f"invalid YAML: {str(error).splitlines()[0]}") from error
    file = YamlFile(source, content, root)
    given = RawScalar(content.pop("format", FORMAT))
    if (version := given.converted(int)) != FORMAT:
        remedy = "please upgrade" if isinstance(version, int) and version > FORMAT else f"write `format: {FORMAT}`"
        raise file.locate(
            SettingError(f"this pacadvice reads format {FORMAT}, not {given!r:.40}: {remedy}", ["format"])
        )
    return file


def _quoted(line: re.Match[str]) -> str:
    formula = line["formula"].replace("'", "''")
    return f"{line['key']}'{formula}'"


def _check_events(text: str, source: str) -> None:
    """Check the limits on the stream of events, before PyYAML's recursive composer builds any node."""
    nesting = aliases = 0
    for count, event in enumerate(yaml.parse(text, yaml.SafeLoader)):
        if isinstance(event, yaml.CollectionStartEvent):
            nesting += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            nesting -= 1
        elif isinstance(event, yaml.AliasEvent):
            aliases += 1
        limits = ((nesting, MAX_NESTING, "levels"), (aliases, MAX_ALIASES, "aliases"), (count, MAX_VALUES, "values"))
        line = event.start_mark.line + 1 if event.start_mark else None
        if (getattr(event, "tag", None) or "").startswith("!"):
            raise InputError.at(source, line, f"YAML takes this ! for a tag: {_QUOTE_IT}")
        for amount, limit, what in limits:
            if amount > limit:
                raise InputError.at(source, line, f"more than the limit of {limit:,} {what}")


def _check_nodes(root: yaml.Node, source: str) -> None:
    """Normalise the keys in place, and reject duplicate keys and aliases that expand too far."""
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
                key.value = re.sub("[- ]", "_", key.value.lower())
                if key.value in lines:
                    raise InputError.at(source, line, f"{key.value} is already set on line {lines[key.value]}")
                lines[key.value] = line
                nodes.append(value)
