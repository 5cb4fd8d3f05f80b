"""Changes to typer: commands are listed by who uses them, no option is dropped in silence, and no input is replaced."""

import copy
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

from pacadvice.files.errors import InputError

_OUTPUTS = ("out", "csv", "tree", "export")  # the options that may name a file to write
_INPUT_ENDINGS = (".lay", ".py", ".yaml", ".yml")  # of files that an experiment or a pattern can bring in


class SectionedGroup(TyperGroup):
    """Lists each command under the heading that is its `rich_help_panel`."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        sections: dict[str, list[tuple[str, str]]] = {}
        for name, command in self.commands.items():
            row = name.ljust(width), command.get_short_help_str(limit=200)
            sections.setdefault(getattr(command, "rich_help_panel", "Commands"), []).append(row)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl(rows)


class StrictCommand(TyperCommand):
    """Refuses two different values for an option that takes one. Typer would keep the last.

    Before any work is done, it also refuses to write to a file that is one of the inputs, or that is read-only.
    """

    def invoke(self, ctx: Any) -> Any:
        for option in _OUTPUTS:
            if ctx.params.get(option) and (output := Path(ctx.params[option])).is_file():
                from pacadvice.files.writing import require_writable

                inputs = (value for name, value in ctx.params.items() if name != option)
                if any(output.samefile(file) for value in inputs for file in _files_named(value)):
                    raise InputError(f"--{option}: {output} is also an input, and would be lost: choose another name")
                if output.suffix.lower() in _INPUT_ENDINGS:
                    raise InputError(f"--{option}: {output} may be an input, and would be lost: choose another name")
                require_writable(output)
        return super().invoke(ctx)

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        collecting = copy.copy(self)
        collecting.params = [copy.copy(parameter) for parameter in self.params]
        single = [
            one for one in collecting.params if isinstance(one, TyperOption) and not (one.multiple or one.is_flag)
        ]
        for option in single:
            option.multiple = True
        given = collecting.make_parser(ctx).parse_args(list(args))[0]
        for option in single:
            values = given.get(option.name or "")
            if isinstance(values, list) and len(different := list(dict.fromkeys(values))) > 1:
                first, second = different[:2]
                raise InputError(f"{option.opts[0]} is given twice, as {first} and as {second}: give it once")
        return super().parse_args(ctx, args)


def _files_named(value: object) -> Iterator[str | Path]:
    """Yields the files that an argument may stand for: as it is, as FILE:NAME, or as the name of a maze."""
    from pacadvice.game.layout import layout_file

    for one in value if isinstance(value, list | tuple) else [value]:
        if isinstance(one, str | Path):
            names = str(one), str(one).rpartition(":")[0], layout_file(str(one)) or ""
            yield from filter(os.path.isfile, names)
