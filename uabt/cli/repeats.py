"""Warns of a flag that is given twice, of which the parser would silently take the last."""

from collections import Counter
from typing import Any

from typer.core import TyperOption

from uabt.cli import console
from uabt.cli.switches import RefusesSwitchValues
from uabt.shell import quoted


class WarnsOfRepeats(RefusesSwitchValues):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # The parser empties the list that it is given.
        typed = list(args)
        rest = super().parse_args(ctx, args)
        if not ctx.resilient_parsing:
            values, _, order = self.make_parser(ctx).parse_args(typed)
            console.show_warnings(
                f"{'/'.join([*option.opts, *option.secondary_opts])} is given {count} times, "
                f"and only the last is used: {_as_typed(option, values[str(option.name)])}"
                for option, count in Counter(order).items()
                if count > 1 and isinstance(option, TyperOption) and _can_conflict(option)
            )
        return rest


def _can_conflict(option: TyperOption) -> bool:
    return bool(option.secondary_opts) if option.is_flag else not option.multiple


def _as_typed(option: TyperOption, value: Any) -> str:
    if option.is_flag:
        return option.opts[0] if value else option.secondary_opts[0]
    words = [value] if isinstance(value, str) else value
    return " ".join([option.opts[0], *map(quoted, words)])
