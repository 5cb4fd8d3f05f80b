"""Finds the property that `--property` gives: its own text, or one entry of a properties file."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from lark import Tree

from pacadvice.files.errors import InputError, suggestion
from pacadvice.worlds.prism_language.syntax import Source, Syntax, parse, read_prism_text

OPTION = Source("--property", has_lines=False)

_QUOTES = re.compile("[\u201c\u201d\u2018\u2019']")  # no way to pass on PRISM's double quotes works in every shell
_STRING_OR_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?\*/', re.DOTALL)
_DELIMITER = re.compile(r'"[^"\n]*"|[][(){};\n]')
_DECLARATION = re.compile(r"\s*(const|formula|label)\b")
_NAME = re.compile(r'\s*"([^"\n]*)"\s*:')
_CONTINUATION = re.compile(r"\s*[-+*/&|=<>?:\[{]")
_MOST_LISTED = 8


class PropertyFile(NamedTuple):
    """The file that a property comes from."""

    reference: str  # the absolute path, with the property's name or number
    digest: str
    constants: str = ""  # the values given for its own, so that caches tell them apart


class PropertyText(NamedTuple):
    """A parsed property, with the constants, formulas and labels that its file declares."""

    text: str
    tree: Syntax
    declarations: Syntax
    source: Source
    constants: Mapping[str, Any]  # the values given for the file's own constants
    file: PropertyFile | None = None


def find_property(argument: str, constants: Mapping[str, Any]) -> PropertyText:
    """`argument` is a property, FILE, FILE:NAME or FILE:NUMBER. `constants` are those of the model and the file."""
    # A drive's letter and a property's name may both add colons.
    splits = [(argument[: colon.start()], argument[colon.end() :]) for colon in re.finditer(":", argument)]
    for name, wanted in [(argument, ""), *splits]:
        if _is_file(name):
            return _from_file(Path(name), wanted.strip(" \"'"), constants)
    if named := re.fullmatch(r"([^\[\]=<>]*\.[A-Za-z]\w*)(:[^\[\]]*)?", argument):
        return _from_file(Path(named[1]), "", constants)  # which says why it cannot be read
    return PropertyText(
        argument, parse(_QUOTES.sub('"', argument), "property", OPTION), Tree("declaration", []), OPTION, {}
    )


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:  # a property may be too long for a file's name
        return False


def _from_file(path: Path, wanted: str, constants: Mapping[str, Any]) -> PropertyText:
    """Only the chosen property is parsed, so the others may use what is not supported."""
    text, source = read_prism_text(path), Source(str(path))
    text = _STRING_OR_COMMENT.sub(lambda found: found[1] or re.sub(".", " ", found[0]), _QUOTES.sub('"', text))
    if re.search(r"\bendmodule\b", text):
        raise source.error(None, "this is a model, and --property needs a property or a properties file")
    declarations: list[Any] = []
    properties: list[slice] = []
    for entry in _entries(text, source):
        if _DECLARATION.match(text[entry]):
            declarations += parse(_in_place(text, entry).rstrip().rstrip(";") + ";", "declaration", source).children
        else:
            properties.append(entry)
    entry = properties[_chosen([text[entry] for entry in properties], wanted, source)]
    tree = parse(_in_place(text, entry), "property", source)
    own = {declaration.children[1] for declaration in declarations if declaration.data == "constant"}
    given = {name: value for name, value in constants.items() if name in own}
    reference = f"{path.resolve()}:{wanted}" if wanted else str(path.resolve())
    file = PropertyFile(reference, hashlib.sha256(text.encode()).hexdigest()[:16], repr(sorted(given.items())))
    return PropertyText(" ".join(text[entry].split()), tree, Tree("declaration", declarations), source, given, file)


def _entries(text: str, source: Source) -> Iterator[slice]:
    """Where each entry stands. One ends at a semicolon, or at the end of a line if it is complete there."""
    start = depth = 0
    for delimiter in _DELIMITER.finditer(text + ";"):
        mark, end = delimiter[0], delimiter.end()
        if mark in ("(", "[", "{"):
            depth += 1
        elif mark in (")", "]", "}"):
            depth = max(0, depth - 1)
        elif mark == ";" or (mark == "\n" and not depth and _is_complete(text, start, end)):
            if depth:  # it would hide the next entries, and change their numbers
                line = text.count("\n", 0, end - len(text[start:end].lstrip())) + 1
                raise InputError.at(source.name, line, "a bracket in this entry is not closed")
            if text[start : end - 1].strip():
                yield slice(start, end - 1)
            start = end


def _is_complete(text: str, start: int, end: int) -> bool:
    last = text[start:end].rstrip()[-1:]
    return not last or ((last.isalnum() or last in '])"_') and not _CONTINUATION.match(text, end))


def _in_place(text: str, entry: slice) -> str:
    """An entry's text, indented to the line and the column that it has in the file."""
    start: int = entry.start
    return "\n" * text.count("\n", 0, start) + " " * (start - text.rfind("\n", 0, start) - 1) + text[entry]


def _chosen(entries: list[str], wanted: str, source: Source) -> int:
    """The index of the property with the wanted name or number."""
    if not entries:
        raise source.error(None, "there is no property in this file")
    names = [named[1] if (named := _NAME.match(entry)) else None for entry in entries]
    if names.count(wanted) > 1:
        raise source.error(None, f"several properties are named {wanted!r}: choose one by its number")
    if wanted in names:
        return names.index(wanted)
    if re.fullmatch("[0-9]{1,9}", wanted) and 1 <= int(wanted) <= len(entries):
        return int(wanted) - 1
    if not wanted and len(entries) == 1:
        return 0
    raise _no_such_property(names, wanted, source)


def _no_such_property(names: list[str | None], wanted: str, source: Source) -> InputError:
    known = [name or str(number) for number, name in enumerate(names, 1)]
    if wanted and not wanted.isdecimal():
        return source.error(None, f"no property is named {wanted!r}: {suggestion(wanted, known):.300}")
    listed = ", ".join(known[:_MOST_LISTED]) + (", ..." if len(known) > _MOST_LISTED else "")
    how = f"add :NAME, or a number from :1 to :{len(known)}, to the file's name ({listed})"
    cause = f"there is no property {wanted}" if wanted else f"this file holds {len(known)} properties"
    return source.error(None, f"{cause}: {how}")
