"""Two changes to typer: commands are listed by who uses them, and no option is dropped in silence."""

import copy
from typing import Any

from typer.core import TyperCommand, TyperGroup, TyperOption

from pacadvice.files.errors import InputError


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
    """Refuses two different values for an option that takes one. Typer would keep the last."""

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
