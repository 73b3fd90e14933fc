"""A switch takes no value. Its help shows none, and a value after it is refused by name."""

from itertools import takewhile, zip_longest
from pathlib import Path
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperOption

from uabt.errors import UsageError

ON, OFF = ("true", "yes", "on", "1"), ("false", "no", "off", "0")


class RefusesSwitchValues(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return without_type_labels(super().get_params(ctx))

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        switches = {
            name: option
            for option in self.params
            if isinstance(option, TyperOption) and option.is_flag
            for name in (*option.opts, *option.secondary_opts)
        }
        has_arguments = any(isinstance(param, TyperArgument) for param in self.params)
        words = [] if ctx.resilient_parsing else list(takewhile(lambda word: word != "--", args))
        for word, following in zip_longest(words, words[1:], fillvalue=""):
            name, joined, value = word.partition("=")
            if name in switches and (joined or _is_answer(following, has_arguments)):
                raise _refusal(name, value if joined else following, switches[name])
        return super().parse_args(ctx, args)


def without_type_labels(params: list[Any]) -> list[Any]:
    """typer would print <bool> beside each switch."""
    for param in params:
        if isinstance(param, TyperOption) and param.is_flag:
            param.metavar = ""
    return params


def _is_answer(word: str, has_arguments: bool) -> bool:
    """Whether it says yes or no, and is no ticker, such as TRUE or ON, and no run's folder."""
    if has_arguments and (word.isupper() or word.isdigit() or word == "on"):
        return False
    return word.lower() in (*ON, *OFF) and not (has_arguments and Path(word).exists())


def _refusal(name: str, value: str, option: TyperOption) -> UsageError:
    opposite = [other for other in (*option.opts, *option.secondary_opts) if other != name]
    hint = f"write {name} alone."
    if value.lower() in OFF:
        hint = f"write {opposite[0]} alone." if option.secondary_opts else f"omit {name}."
    return UsageError(f"{name} is a switch, and takes no value such as {value!r}.", hint)
